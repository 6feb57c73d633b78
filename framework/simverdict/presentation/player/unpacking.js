// Undoes packing.py. A table becomes an object of columns.

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

function withTables(value, times) {
  if (Array.isArray(value)) return value.map((part) => withTables(part, times));
  if (value === null || typeof value !== "object") return value;
  if (value.timed) return columnsOf(value, times);
  return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, withTables(part, times)]));
}

function columnsOf({ timed, plain }, times) {
  const columns = { ...plain };
  for (const [name, steps] of Object.entries(timed)) {
    let place = 0;
    columns[name] = new Float64Array(steps).map((step) => times[(place += step)]);
  }
  return columns;
}

/** Its `times` are all at which anything happens, in order, and then infinity. */
export async function unpack(base64) {
  const inflated = new Response(bytesOf(base64)).body.pipeThrough(new DecompressionStream("deflate"));
  const show = await new Response(inflated).json();
  const times = new Float64Array(bytesOf(show.times).buffer);
  return { ...withTables(show, times), times };
}
