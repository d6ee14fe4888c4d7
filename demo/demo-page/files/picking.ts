import { byId } from "../../shared/ui/dom.js";

/** Files by their paths within what was picked or dropped. */
export type PickedFiles = Map<string, File>;

export function listenToPicker(id: string, onFiles: (files: PickedFiles) => void): void {
  const input = byId<HTMLInputElement>(id);
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    // So that the same files can be picked again.
    input.value = "";
    if (files.length > 0) onFiles(new Map(files.map((file) => [file.webkitRelativePath || file.name, file])));
  });
}

/** Makes the whole page a place to drop files and folders. */
export function listenForDrops(onFiles: (files: Promise<PickedFiles>) => void): void {
  const highlight = (on: boolean): boolean => document.body.classList.toggle("dragging", on);
  addEventListener("dragover", (event) => {
    if (highlight(event.dataTransfer?.types.includes("Files") ?? false)) event.preventDefault();
  });
  addEventListener("dragleave", (event) => event.relatedTarget || highlight(false));
  addEventListener("drop", (event) => {
    highlight(false);
    const items = [...(event.dataTransfer?.items ?? [])].filter(({ kind }) => kind === "file");
    if (items.length === 0) return;
    event.preventDefault();
    onFiles(Promise.all(items.map(filesOfItem)).then((found) => new Map(found.flat())));
  });
}

async function filesOfItem(item: DataTransferItem): Promise<[string, File][]> {
  const entry = item.webkitGetAsEntry();
  if (entry?.isDirectory) return filesUnder(entry as FileSystemDirectoryEntry);
  const file = item.getAsFile();
  return file ? [[file.name, file]] : [];
}

async function filesUnder(folder: FileSystemDirectoryEntry): Promise<[string, File][]> {
  const found: [string, File][] = [];
  for await (const entry of entriesOf(folder)) {
    if (entry.isDirectory) {
      found.push(...(await filesUnder(entry as FileSystemDirectoryEntry)));
    } else {
      const file = await new Promise<File | undefined>((resolve) =>
        (entry as FileSystemFileEntry).file(resolve, () => resolve(undefined)),
      );
      if (file) found.push([entry.fullPath.slice(1), file]);
    }
  }
  return found;
}

/** A folder's reader gives its entries a batch at a time, and then an empty batch. */
async function* entriesOf(folder: FileSystemDirectoryEntry): AsyncGenerator<FileSystemEntry> {
  const reader = folder.createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return;
    yield* batch;
  }
}
