"""The static site's page. It holds its scripts and styles itself, so no host can get them wrong."""

import base64
from collections.abc import Mapping

import jinja2

from ..content.resources import asset, script_json
from ..content.scripts import script
from ..web.page import asset_files, bokeh_files, render_page

# A parcel stands in the page in pieces, so that the progress bar can count those that have arrived.
_PIECE_BYTES = 300_000


def folder_page(site: Mapping[str, object]) -> str:
    """`site` is as in js/types/site.d.ts."""
    return _page(site, "", {}, f"{site['page']}/licences.txt")


def whole_page(
    site: Mapping[str, object], name: str, parcels: Mapping[str, bytes], licences: bytes
) -> str:
    """The course as one file, which ends with the parcels. Its links will show its `name`."""
    return _page(site, name, parcels, f"data:text/plain;base64,{_base64(licences)}")


def _page(
    site: Mapping[str, object], name: str, parcels: Mapping[str, bytes], licences_address: str
) -> str:
    scripts = jinja2.Template(asset("site.html")).render(
        folder=site["page"],
        site=script_json(site),
        icons=asset("icons.svg"),
        bokeh=_inline(bokeh_files()["bokeh.min.js"].decode()),
        import_map=_inline(script("early/import_map.js")),
        modules=script_json(_modules()),
        pieces=[
            (parcel, _base64(content[start : start + _PIECE_BYTES]))
            for parcel, content in parcels.items()
            for start in range(0, len(content), _PIECE_BYTES)
        ],
    )
    styles = asset_files()["styles.css"].decode()
    return render_page(
        # One file needs nothing beside it, so it runs from any address and without an origin.
        early=("site",) if name else ("address", "no_origin", "site"),
        icons="",
        icon_address=f"data:image/svg+xml;base64,{_base64(asset_files()['icon.svg'])}",
        site={"file": name, "licences": licences_address, "styles": styles, "scripts": scripts},
    )


def _modules() -> list[tuple[str, str]]:
    """Also those that a server sends only once their tab opens."""
    return [
        (path.removeprefix("js/"), content.decode())
        for path, content in sorted(asset_files().items())
        if path.endswith(".js") and path.startswith("js/")
        if not path.startswith(("js/early/", "js/site/", "js/component/"))
    ]


def _inline(source: str) -> str:
    """A closing tag in one of a script's strings would end the script."""
    return source.replace("</script", r"<\/script")


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
