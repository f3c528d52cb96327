// Stands first in the page. WebDriver reports neither script errors nor downloads, so this keeps both.
{
  // Session storage outlives the reload with which the page answers an error while it loads.
  window.seenErrors = () => JSON.parse(sessionStorage.getItem("errors") ?? "[]");
  const note = (text) => sessionStorage.setItem("errors", JSON.stringify([...seenErrors(), String(text)]));
  addEventListener("error", ({ message, target }) => note(message ?? `Not loaded: ${target.outerHTML}`), true);
  addEventListener("unhandledrejection", ({ reason }) => note(reason));
  console.error = (...parts) => note(parts.join(" "));

  window.downloads = {};
  const { click } = HTMLAnchorElement.prototype;
  HTMLAnchorElement.prototype.click = async function () {
    if (!this.download) return click.call(this);
    const reader = new FileReader();
    reader.onload = () => (downloads[this.download] = reader.result.split(",")[1]);
    reader.readAsDataURL(await (await fetch(this.href)).blob());
  };
}
