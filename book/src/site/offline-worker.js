// Answers a page from the copy of one edition. The build moves this script to the site's top, from where it may answer
// for every page, and puts the edition's name and the SHA-256 of each of its files before it.

/**
 * @typedef {Event & {request: Request, waitUntil(work: Promise<unknown>): void, respondWith(response: Promise<Response>): void}} WorkerEvent
 * @typedef {object} WorkerScope
 * @property {{name: string, files: Record<string, string>}} edition
 * @property {ServiceWorkerRegistration} registration
 * @property {{claim(): Promise<void>}} clients
 * @property {() => Promise<void>} skipWaiting
 * @property {(type: string, listener: (event: WorkerEvent) => void) => void} addEventListener
 */

const scope = /** @type {WorkerScope} */ (/** @type {unknown} */ (self));
const TOP = scope.registration.scope;
const CACHE = `${TOP} ${scope.edition.name}`;
/** How many files are fetched at a time. */
const LANES = 4;

/** One spelling for the address of a file, however a link has escaped it. @param {string} path */
const addressOf = (path) => TOP + path.split("/").map(encodeURIComponent).join("/");

/**
 * A copy of the response, if it holds the file with this digest.
 * @param {Response | undefined} response
 * @param {string} digest
 */
async function verified(response, digest) {
  if (!response?.ok) return undefined;
  const bytes = await response.arrayBuffer();
  const hash = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  if (Array.from(hash, (byte) => byte.toString(16).padStart(2, "0")).join("") !== digest) return undefined;
  return new Response(bytes, { headers: { "Content-Type": response.headers.get("Content-Type") ?? "" } });
}

/** Fails unless every file is this edition's, as while a host is part way through an upload. */
async function fetchEdition() {
  const cache = await caches.open(CACHE);
  const waiting = Object.entries(scope.edition.files);
  const lane = async () => {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const [address, digest] = [addressOf(next[0]), next[1]];
      const unchanged = await verified(await caches.match(address), digest);
      const file = unchanged ?? (await verified(await fetch(address, { cache: "no-cache" }), digest));
      if (!file) throw new Error(`${address} is not of this edition`);
      await cache.put(address, file);
    }
  };
  await Promise.all(Array.from({ length: LANES }, lane));
}

async function takeOver() {
  // An edition that is still on its way needs its cache, and will clear up in its turn.
  const others = scope.registration.installing ? [] : await caches.keys();
  for (const name of others) if (name.startsWith(`${TOP} `) && name !== CACHE) await caches.delete(name);
  await scope.clients.claim();
}

/** The edition's file at an address. A host may drop `.html` and `index.html`. @param {string} address */
function fileAt(address) {
  try {
    const path = decodeURIComponent(address.slice(TOP.length).split(/[?#]/)[0]);
    return [path, `${path}.html`, `${path}index.html`].find((name) => Object.hasOwn(scope.edition.files, name));
  } catch {
    return undefined;
  }
}

scope.addEventListener("install", (event) => event.waitUntil(fetchEdition()));
scope.addEventListener("activate", (event) => event.waitUntil(takeOver()));
scope.addEventListener("message", () => scope.skipWaiting());
scope.addEventListener("fetch", (event) => {
  const { request } = event;
  const file = request.method === "GET" && request.url.startsWith(TOP) && fileAt(request.url);
  if (file) event.respondWith(caches.match(addressOf(file), { cacheName: CACHE }).then((kept) => kept ?? fetch(request)));
});
