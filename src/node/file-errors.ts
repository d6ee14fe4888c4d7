import { IonofocusError, type Problem } from "../core/errors.js";

type Explanation = Omit<Problem, "file">;

const NO_PERMISSION_TO_READ: Explanation = {
  code: "unreadable",
  found: "permission to read it is denied",
  advice: "Check its permissions, and those of the folders above it.",
};
const MISSING: Explanation = {
  code: "missing-file",
  found: "there is no such file or folder",
  advice: "Check the path.",
};

/** Node puts this in place of each byte of a name that is not UTF-8, and then cannot find the name. */
export const UNDECODED = "\uFFFD";
export const NOT_UTF8: Explanation = {
  code: "unreadable",
  found: "a name in its path is not UTF-8, so Node cannot open it",
  advice: "Rename it, or give a symbolic link to it.",
};

const READ_FAILURES: Readonly<Record<string, Explanation>> = {
  ENOENT: MISSING,
  ENOTDIR: MISSING,
  EACCES: NO_PERMISSION_TO_READ,
  EPERM: NO_PERMISSION_TO_READ,
  EISDIR: { code: "unreadable", found: "this is a folder", expected: "a file", advice: "Name a file in it." },
  ELOOP: { code: "unreadable", found: "its links lead in a circle", advice: "Repair or remove the link." },
};

const unwritable = (found: string): Explanation => ({
  code: "unwritable",
  found,
  expected: "a folder that can be written to",
  advice: "Choose another folder, or change this one's permissions.",
});
const inTheWay = (found: string): Explanation => ({
  code: "unwritable",
  found,
  advice: "Move it, or choose another path.",
});
const full = (found: string): Explanation => ({
  code: "disk-full",
  found,
  advice: "Make room, then run the command again.",
});

const WRITE_FAILURES: Readonly<Record<string, Explanation>> = {
  EACCES: unwritable("permission to write there is denied"),
  EPERM: unwritable("permission to write there is denied"),
  EROFS: unwritable("the file system is read-only"),
  ENOENT: unwritable("the folder does not exist or cannot be made"),
  ENOTDIR: inTheWay("a file stands where a folder is needed"),
  EEXIST: inTheWay("a file stands where a folder is needed"),
  EISDIR: inTheWay("a folder stands where the file should go"),
  ENOSPC: full("the disk is full"),
  EDQUOT: full("the disk quota is used up"),
  EFBIG: full("the file is larger than the system allows"),
};

/** The system's code for a failure, such as "ENOENT". */
export function systemErrorCode(error: unknown): string | undefined {
  return error instanceof Error && "syscall" in error ? (error as NodeJS.ErrnoException).code : undefined;
}

/** Turns the system's failure to read a path into a clear message. Any other error is returned as it is. */
export function readFailure(error: unknown, path: string): unknown {
  const code = systemErrorCode(error);
  if (!code) return error;
  const other: Explanation = {
    code: "unreadable",
    found: `it cannot be read (${code})`,
    advice: "Check the path and the disk.",
  };
  const isUndecoded = code === "ENOENT" && ((error as NodeJS.ErrnoException).path ?? path).includes(UNDECODED);
  const explanation = isUndecoded ? NOT_UTF8 : (READ_FAILURES[code] ?? other);
  return new IonofocusError({ ...explanation, file: path }, { cause: error });
}

/** Turns the system's failure to write a path into a clear message. Any other error is returned as it is. */
export function writeFailure(error: unknown, path: string): unknown {
  const code = systemErrorCode(error);
  if (!code) return error;
  const explanation = WRITE_FAILURES[code] ?? unwritable(`it cannot be written (${code})`);
  return new IonofocusError({ ...explanation, file: path }, { cause: error });
}

/** Runs an action that reads `path`, with clear messages for its failures. */
export async function reading<T>(path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw readFailure(error, path);
  }
}

export function readingSync<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw readFailure(error, path);
  }
}

/** Runs an action that writes `path`, with clear messages for its failures. */
export async function writing<T>(path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw writeFailure(error, path);
  }
}
