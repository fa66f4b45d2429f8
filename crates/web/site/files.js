// Reads the files and folders that the user drops or chooses. Nothing here touches the network.

/** @typedef {{ path: string, file: File }} Found */

const MOST_FILES = 10_000;
/** The module needs several times as much, and has at most 4 GB. */
const MOST_BYTES = 512 * 2 ** 20;

/**
 * It must be called during the drop event, since the items are gone afterwards.
 * @param {DataTransfer} transfer
 * @returns {Promise<Found[]>}
 */
export async function dropped(transfer) {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return chosen(transfer.files);
  /** @type {Found[]} */
  const found = [];
  // The list grows while it is walked.
  for (const entry of entries) {
    if (entries.length > MOST_FILES) throw new Error(`That is over ${MOST_FILES} files.`);
    if (entry.isDirectory) {
      entries.push(...(await childrenOf(/** @type {FileSystemDirectoryEntry} */ (entry))));
    } else {
      const fileEntry = /** @type {FileSystemFileEntry} */ (entry);
      /** @type {File} */
      const file = await new Promise((resolve, reject) => fileEntry.file(resolve, reject));
      found.push({ path: entry.fullPath.replace(/^\//, ""), file });
    }
  }
  return found;
}

/** @param {FileSystemDirectoryEntry} folder */
async function childrenOf(folder) {
  const reader = folder.createReader();
  const children = [];
  while (children.length <= MOST_FILES) {
    /** @type {FileSystemEntry[]} */
    const some = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (some.length === 0) break;
    children.push(...some.filter(({ name }) => name !== ".git"));
  }
  return children;
}

/**
 * @param {Iterable<File>} files
 * @returns {Found[]}
 */
export function chosen(files) {
  return [...files].map((file) => ({ path: file.name, file }));
}

/** @param {Found[]} found */
export function read(found) {
  if (found.length > MOST_FILES) throw new Error(`That is over ${MOST_FILES} files.`);
  const bytes = found.reduce((sum, { file }) => sum + file.size, 0);
  if (bytes > MOST_BYTES) {
    const [size, limit] = [bytes, MOST_BYTES].map((count) => Math.ceil(count / 2 ** 20));
    throw new Error(
      `That is ${size} MB, and the page opens ${limit} MB. The edgewalk command opens more.`,
    );
  }
  const readOne = (/** @type {Found} */ { path, file }) =>
    file.arrayBuffer().catch(() => Promise.reject(new Error(`${path}: cannot read it.`)));
  return Promise.all(found.map(readOne));
}

/**
 * @param {string} name
 * @param {ArrayBuffer} bytes
 */
export function download(name, bytes) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
