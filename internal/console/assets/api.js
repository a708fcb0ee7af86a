const timeout = 10_000;
const tokenKey = "isigw-token";

// Refusal is an answer of the gateway's that is no success. Any other error means that there was no answer.
export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
    this.wantsToken = status === 401 || status === 403;
  }
}

// remembered is a value in a storage, or only in the page where the browser forbids that storage.
export function remembered(storage, key) {
  let value = null;
  const attempt = (use) => {
    try {
      use(window[storage]);
    } catch {
      // The value lasts as long as the page.
    }
  };
  attempt((s) => (value = s.getItem(key)));
  return {
    get: () => value,
    set(next) {
      value = next;
      attempt((s) => (next === null ? s.removeItem(key) : s.setItem(key, next)));
    },
  };
}

export const token = remembered("sessionStorage", tokenKey);

let skew = 0;

// now is the gateway's time, which may not be the browser's.
export const now = () => Date.now() + skew;

export async function get(path, params = {}) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value !== ""));
  const response = await fetch(`v1/${path}?${query}`, {
    headers: token.get() ? { Authorization: `Bearer ${token.get()}` } : {},
    signal: AbortSignal.timeout(timeout),
  });
  const ahead = Date.parse(response.headers.get("Date")) - Date.now();
  skew = Math.abs(ahead) > 3000 ? ahead : 0; // the header has whole seconds
  const body = await response.json();
  if (!response.ok) throw new Refusal(response.status, body.error);
  return body;
}

// newestOnly returns a get whose answer is null if a later call has overtaken it.
export function newestOnly() {
  let calls = 0;
  return async (path, params) => {
    const call = ++calls;
    try {
      const answer = await get(path, params);
      return call === calls ? answer : null;
    } catch (error) {
      if (call === calls) throw error;
      return null;
    }
  };
}

// reasonOf words a failure for the place where its answer would have been.
export function reasonOf(error) {
  if (!(error instanceof Refusal)) return "The gateway does not answer.";
  return `${error.message[0].toUpperCase()}${error.message.slice(1)}.`;
}
