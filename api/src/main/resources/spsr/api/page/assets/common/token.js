// The user's bearer token. It lives as long as the tab, and never enters a URL.

import { button, element } from "./dom.js";

const KEY = "spsr.token";
let question = null;

const signOut = button("Forget token", () => {
  sessionStorage.removeItem(KEY);
  location.reload();
});
signOut.hidden = !hasToken();
document.querySelector(".masthead nav").append(signOut);

export function hasToken() {
  return sessionStorage.getItem(KEY) !== null;
}

export function authorization() {
  return hasToken() ? { Authorization: `Bearer ${sessionStorage.getItem(KEY)}` } : {};
}

/** Resolves once there is a token other than the one in the headers that were refused. */
export async function replaceToken(refused) {
  if (refused.Authorization === authorization().Authorization) {
    question ??= ask().finally(() => (question = null));
    await question;
  }
}

/** A token is often copied with its header's words, or in quotes. */
const bare = (pasted) => pasted.replace(/["']/g, "").trim().replace(/^(Authorization:\s*)?Bearer\s+/i, "");

function ask() {
  const input = element("input", { type: "password", required: true, pattern: "[\\s!-~]*[!-~][\\s!-~]*", autocomplete: "off" });
  const form = element("form", {},
    element("h2", { id: "token-title" }, "This service needs a token"),
    hasToken() && element("p", { className: "notice bad", role: "alert" }, "That token was not accepted."),
    element("label", {}, "API token or OIDC access token", input),
    element("p", { className: "hint" }, "Whoever runs the service can give you one. It is kept until this tab closes."),
    element("button", { className: "primary" }, "Continue"));
  const dialog = element("dialog", { onclose: () => dialog.isConnected && dialog.showModal() }, form);
  dialog.setAttribute("aria-labelledby", "token-title");
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(KEY, bare(input.value));
      signOut.hidden = false;
      dispatchEvent(new Event("tokenchange"));
      dialog.remove();
      resolve();
    };
  });
}
