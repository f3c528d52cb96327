// The page's address, without the part after the #.
// The course as one file may be opened from a disk, or from an address whose query holds a signature
// that expires. A reload needs that address whole, but it is private and of no use to anyone else.

import { $ } from "./dom.js";

/** The name under which the course was built as one file; none for a server or a folder. */
export const fileName = () => $("#page").dataset.file;

/** The address's query, if it is meant for the page and not for the host. */
export const ownQuery = () => (fileName() ? "" : location.search.slice(1));

/** For the address bar, and for a new tab of the same visitor. */
export const ownAddress = () => location.href.replace(fileName() ? /#.*/ : /[?#].*/, "");

/** Whether other people can open the page where this visitor has it. */
export const isPublic = () => !fileName() || (location.protocol.startsWith("http") && !location.search);

/** For links that go to other people. Failing an address, the file's name says where to paste them. */
export const publicAddress = () => (isPublic() ? ownAddress() : encodeURIComponent(fileName() ?? ""));
