// The files of one field, and the places at which to drop or choose more.

import { button, element } from "../common/dom.js";
import { bytes, label } from "../common/format.js";
import { memo } from "../common/store.js";

const isSame = (file, other) => ["name", "size", "lastModified"].every((key) => file[key] === other[key]);

/** Gives {node, input, show}. A choice adds to the files, unless its place says that it replaces them. */
export function fileList(field, onChange) {
  const takesSeveral = field.type === "FILES";
  const list = element("ul", { className: "files" });
  const main = dropZone(takesSeveral);
  const extra = dropZone(takesSeveral);
  extra.input.ariaLabel = `${label(field.name)}: add another file`;

  function offer(zone, text, staying) {
    zone.text.textContent = text;
    zone.input.oninput = () => {
      const chosen = [...zone.input.files];
      zone.input.value = "";
      if (chosen.length > 0) onChange([...staying.filter((file) => !chosen.some((other) => isSame(file, other))), ...chosen]);
    };
  }

  const show = memo((value, isRefused) => {
    const files = value || [];
    list.replaceChildren(...files.map((file) => element("li", {},
      element("span", {}, file.reference ? `${file.name}, from the earlier job` : `${file.name} (${bytes(file.size)})`),
      Object.assign(button("Remove", () => {
        onChange(files.filter((other) => other !== file));
        main.input.focus();
      }), { ariaLabel: `Remove ${file.name}` }))));
    const replaces = files.length === 1 && (!takesSeveral || isRefused || "reference" in files[0]);
    if (replaces) offer(main, "Replace it", []);
    else offer(main, files.length > 0 ? "Add another file" : "Drop or choose a file", files);
    offer(extra, "Add another", files);
    extra.node.hidden = !(replaces && takesSeveral);
  });

  const node = element("div", { className: "chooser" }, list, element("div", { className: "drops" }, main.node, extra.node));
  return { node, input: main.input, show };
}

/** The real input lies unseen over the whole zone, so dropping, clicking and the keyboard are the browser's own. */
function dropZone(multiple) {
  const text = element("span");
  const input = element("input", { type: "file", multiple, title: "" });
  const node = element("div", { className: "drop" }, text, input);
  input.ondragenter = () => node.classList.add("over");
  input.ondragleave = input.ondrop = () => void node.classList.remove("over");
  return { node, text, input };
}
