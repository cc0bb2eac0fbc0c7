// Calls the API. A request is { path, query?, body? }, with a path relative to the page. With a
// body it is a POST: of JSON, or of the bytes of a File.

const RETRY_S = 1; // when a 503 has no Retry-After
const MAX_RETRIES = 120; // a first start compiles the solvers, which can take minutes
const KEY = "rephase-api-key"; // in sessionStorage: for this tab only, and never in a link

/** A refusal. `document` is the problem document, with `code`, `detail` and `errors`. */
export class Problem extends Error {
  constructor(document) {
    super(document.detail);
    this.document = { errors: [], ...document };
  }
}

function address({ path, query = {} }) {
  const url = new URL(path, document.baseURI);
  url.search = new URLSearchParams(query);
  return url.href;
}

/** Whether there is a key to try in place of `refused`. Asks, unless another call just did. */
function hasNewKey(refused) {
  if (sessionStorage.getItem(KEY) !== refused) return true;
  const key = prompt(refused ? "That key was refused. API key:" : "This service needs an API key:");
  if (!/^[ -~]+$/.test(key?.trim() ?? "")) return false;
  sessionStorage.setItem(KEY, key.trim());
  return true;
}

function options({ body }, key) {
  const headers = key ? { "X-API-Key": key } : {};
  if (body === undefined) return { headers };
  if (body instanceof Blob) return { method: "POST", headers, body };
  headers["Content-Type"] = "application/json";
  return { method: "POST", headers, body: JSON.stringify(body) };
}

/** The answer's JSON, or { name, blob, headers } if `request.download` is set. */
async function read(request, response) {
  if (!request.download) return response.json();
  const { headers } = response;
  const name = /filename="?([^";]+)/.exec(headers.get("Content-Disposition"))?.[1] ?? "rephase";
  return { name, headers, blob: await response.blob() };
}

/** The answer, or a thrown Problem. While the service says 503, calls `onWait` and tries again. */
export async function call(request, { signal, onWait } = {}) {
  try {
    for (let retries = 0; ; retries++) {
      const key = sessionStorage.getItem(KEY);
      const response = await fetch(address(request), { ...options(request, key), signal });
      if (response.status === 401 && hasNewKey(key)) continue;
      if (response.ok) return await read(request, response);
      const problem = await response.json().catch(() => ({}));
      const passing = response.status === 503 && problem.code !== "warm_up_failed";
      if (!passing || retries >= MAX_RETRIES) {
        throw new Problem({ detail: `The service answered ${response.status}.`, ...problem });
      }
      onWait?.(problem);
      const wait_s = Number(response.headers.get("Retry-After")) || RETRY_S;
      await new Promise((resume) => setTimeout(resume, 1000 * wait_s));
    }
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw new Problem({ detail: "The service did not answer. Check that it is running." });
  }
}

const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** The request as a command for a POSIX shell. */
export function curl(request) {
  const key = sessionStorage.getItem(KEY) ? ' -H "X-API-Key: $REPHASE_API_KEY"' : "";
  const command = `curl ${quoted(address(request))}${key}`;
  if (request.body === undefined) return command;
  // A here-document, because a body with an element-set file can be too long for an argument.
  const header = "-H 'Content-Type: application/json'";
  return `${command} ${header} --data-binary @- <<'JSON'\n${JSON.stringify(request.body)}\nJSON\n`;
}
