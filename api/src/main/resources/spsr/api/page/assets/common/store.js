// A page's one state. Views are drawn from it after every change, and hold nothing of their own.

/** Gives {state, change, watch}. `change` takes a function that alters the state, or the properties to replace. */
export function store(state) {
  const views = [];
  return {
    state,
    change(alter = {}) {
      if (typeof alter === "function") alter();
      else Object.assign(state, alter);
      views.forEach((view) => view());
    },
    watch(view) {
      views.push(view);
      view();
    },
  };
}

/** Wraps a function so that it runs only when an argument is another object or value than the last time. */
export function memo(compute) {
  let last;
  let result;
  return (...inputs) => {
    if (!last || inputs.some((input, place) => !Object.is(input, last[place]))) {
      last = inputs;
      result = compute(...inputs);
    }
    return result;
  };
}
