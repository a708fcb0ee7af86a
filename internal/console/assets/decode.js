import { newestOnly, reasonOf } from "./api.js";
import { afterTyping, find, make } from "./dom.js";
import { showMessage, showReason } from "./message.js";

const mostOctets = 5000; // as the gateway has it

const [hex, layer, fields] = [find("#hex"), find("#layer"), find("#decode .fields")];
const fetchMessage = newestOnly();

// obstacle says why the text is not worth asking about, or is null.
function obstacle() {
  if (hex.value.trim() === "") return ["Spaces, colons and 0x may stay. Write a TETRA PDU as hex/bits.", false];
  if (new Blob([hex.value]).size > mostOctets) return [`That is more than ${mostOctets} characters: give it to isigw decode.`, true];
  return null;
}

async function decode() {
  if (obstacle()) return showReason(fields, ...obstacle());
  try {
    const message = await fetchMessage("decode", { hex: hex.value, as: layer.value });
    if (!message || obstacle()) return;
    showMessage(fields, message);
    fields.prepend(make("h3", message.title));
  } catch (error) {
    showReason(fields, ...(obstacle() ?? [reasonOf(error), true]));
  }
}

afterTyping(hex, decode);
layer.addEventListener("change", decode);
decode();
