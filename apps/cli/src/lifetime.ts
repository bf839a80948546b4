/**
 * Runs a long-lived process's `work`. Its signal aborts on SIGTERM, on SIGINT, and when the
 * `hotseat dev` that started the process goes away. `ready` tells that parent that it is up.
 */
export async function untilStopped(
  work: (signal: AbortSignal, ready: (message: object) => void) => Promise<void>,
): Promise<void> {
  const stopping = new AbortController();
  const stop = (): void => stopping.abort();
  // Once only, so that a second signal ends a process that hangs.
  process.once('SIGTERM', stop).once('SIGINT', stop).once('disconnect', stop);
  if (process.send && !process.connected) return;
  try {
    await work(stopping.signal, (message) => process.connected && process.send?.(message));
  } catch (error) {
    if (!stopping.signal.aborted) throw error;
  } finally {
    if (process.connected) process.disconnect();
  }
}
