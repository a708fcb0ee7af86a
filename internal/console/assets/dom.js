// Elements are only ever made here, and a string among their children is always text.

export const find = (selector, within = document) => within.querySelector(selector);

// make("span.faint", "text") returns an element. Children that are false, null or undefined are left out.
export function make(shape, ...children) {
  const [tag, ...classes] = shape.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  element.append(...children.filter(isShown));
  return element;
}

const isShown = (child) => child !== false && child != null;

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// fill replaces only the children that have changed, so that focus and selected text survive.
export function fill(element, children) {
  children = children.filter(isShown);
  children.forEach((child, i) => {
    const old = element.childNodes[i];
    if (!old) element.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (element.childNodes.length > children.length) element.lastChild.remove();
}

// sync gives a parent one child of a shape for each item, and keeps the child of a key that it has already.
export function sync(parent, shape, items, keyOf, update) {
  const keys = items.map((item, i) => String(keyOf(item, i)));
  const wanted = new Set(keys);
  const kept = new Map();
  for (const child of [...parent.children]) {
    if (wanted.has(child.dataset.key)) kept.set(child.dataset.key, child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  items.forEach((item, i) => {
    const child = kept.get(keys[i]) ?? make(shape);
    kept.delete(keys[i]);
    child.dataset.key = keys[i];
    update(child, item, i);
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  });
}

// explain shows why a section has nothing to list, or with "" that it has something.
export function explain(section, reason) {
  const note = find(".empty", section);
  setText(note, reason);
  note.hidden = reason === "";
}

// markCurrent marks one of a list's buttons. It, or else the first, is the list's one stop of the Tab key.
export function markCurrent(list, key) {
  const buttons = [...list.children];
  const current = buttons.find((button) => button.dataset.key === key);
  for (const button of buttons) {
    button.setAttribute("aria-current", button === current);
    button.tabIndex = button === (current ?? buttons[0]) ? 0 : -1;
  }
}

// onChoice calls choose with the key of a list's button that is clicked, or reached by an arrow key.
export function onChoice(list, choose) {
  list.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (button) choose(button.dataset.key);
  });
  list.addEventListener("keydown", (event) => {
    const moves = {
      ArrowDown: event.target.nextElementSibling,
      ArrowUp: event.target.previousElementSibling,
      Home: list.firstElementChild,
      End: list.lastElementChild,
    };
    if (!(event.key in moves)) return;
    event.preventDefault();
    moves[event.key]?.focus();
    moves[event.key]?.click();
  });
}

// afterTyping calls act when an input has been still for a moment.
export function afterTyping(input, act) {
  let timer;
  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(act, 150);
  });
}
