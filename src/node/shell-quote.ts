/** Joins words so that a POSIX shell reads exactly those words back. */
export function shellCommand(words: readonly string[]): string {
  return words.map(shellQuote).join(" ");
}

export function shellQuote(word: string): string {
  return /^[\w@%+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A path for a command that a message advises. One that begins with a dash must not pass for an option. */
export function shellPath(path: string): string {
  return shellQuote(path.replace(/^-/, "./-"));
}
