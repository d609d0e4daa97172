// Runs the service's simulated sky, by posting its files as any other job's.

import { get } from "../common/api.js";
import { byId } from "../common/dom.js";
import { attempt } from "../common/state.js";
import { newKey, submit } from "./upload.js";

export function offerSample() {
  byId("sample").onclick = () => {
    const key = newKey();
    attempt(byId("sample-state"), "Simulating a sky", () => run(key));
  };
}

async function run(key) {
  byId("sample").disabled = true;
  try {
    const { files, options } = await get("sample");
    const parts = await Promise.all(Object.entries(files).map(async ([part, name]) =>
      [part, new File([await get(`sample/${name}`, "blob")], name)]));
    await submit([...parts, ...Object.entries(options)], key);
  } finally {
    byId("sample").disabled = false;
  }
}
