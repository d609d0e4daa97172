// Builds elements. Strings become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export function button(label, onclick) {
  return element("button", { type: "button", onclick }, label);
}

/** Fills a description list from [term, value] pairs, and leaves out those with no value. */
export function showFacts(list, facts) {
  const known = facts.filter(([, value]) => value !== undefined && value !== null && value !== "");
  list.replaceChildren(...known.map(([term, value]) =>
    element("div", {}, element("dt", {}, term), element("dd", {}, String(value)))));
  return list;
}

/** Wraps a renderer so that it runs only for new data. Polling then disturbs no focus, selection or screen reader. */
export function whenChanged(render) {
  let shown;
  return (data) => {
    const text = JSON.stringify(data ?? null);
    if (text !== shown) {
      shown = text;
      render(data);
    }
  };
}

/** Leaves a field alone that already shows the value, so that the caret stays where it is. */
export function showValue(input, value) {
  if (input.value !== value) input.value = value;
}

export function copyOnClick(trigger, source) {
  const label = trigger.textContent;
  trigger.onclick = async () => {
    try {
      await navigator.clipboard.writeText(source.textContent);
      trigger.textContent = "Copied";
    } catch {
      // Plain HTTP from another host has no clipboard.
      getSelection().selectAllChildren(source);
      trigger.textContent = "Selected";
    }
    setTimeout(() => (trigger.textContent = label), 1500);
  };
}

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
