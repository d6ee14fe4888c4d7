/**
 * Runs slow work for a fast-moving control: never twice at once, and once more at the end if it was asked for in the
 * meantime. The work reads the control's latest value itself.
 */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}
