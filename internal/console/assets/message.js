import { make } from "./dom.js";

// showMessage draws a message's octets and its tree. A field that is pointed at lights up its octets.
export function showMessage(place, message) {
  const octets = (message.hex?.match(/../g) ?? []).map((octet) => make("span", octet));
  const light = (node) => {
    const [first, end] = node?.width ? [Math.floor(node.offset / 8), Math.ceil((node.offset + node.width) / 8)] : [0, 0];
    octets.forEach((octet, i) => octet.classList.toggle("lit", i >= first && i < end));
  };
  const { children = [], error } = message.tree;
  const tree = make("div.tree", ...children.map((node) => branch(node, light, octets.length > 0)));
  tree.addEventListener("pointerleave", () => light(null));
  const fault = message.fault ?? error;
  place.replaceChildren(
    ...[fault && make("p.fault", fault), octets.length > 0 && make("p.octets", ...octets.flatMap((octet) => [octet, " "])), tree].filter(Boolean),
  );
}

function branch(node, light, placed) {
  const line = make(
    node.children ? "summary.line" : "div.line",
    make("span", make("span.name", node.name), node.value ? make("span.value", ` ${node.value}`) : null, node.error && make("span.fault", ` ${node.error}`)),
    placed && node.width > 0 && make("span.offset", `${Math.floor(node.offset / 8)}.${node.offset % 8}`),
  );
  line.addEventListener("pointerenter", () => light(node));
  line.addEventListener("focus", () => light(node));
  if (!node.children) return line;
  const group = make("details", line, make("div.children", ...node.children.map((child) => branch(child, light, placed))));
  group.open = true;
  return group;
}

export function showReason(place, reason, failed) {
  place.replaceChildren(make(failed ? "p.fault" : "p.empty", reason));
}
