const BATCH_MS = 40;

/** Background work that can be cancelled. Beginning it again cancels the earlier run. */
export class Job {
  private controller: AbortController | undefined = undefined;

  /** Also usable as an effect. */
  readonly cancel = (): void => this.controller?.abort();

  begin(): AbortSignal {
    this.cancel();
    this.controller = new AbortController();
    return this.controller.signal;
  }
}

/** Delivers what has arrived in batches, since each update redraws the screen. */
export async function inBatches<T>(
  job: Job,
  work: (signal: AbortSignal, add: (item: T) => void) => Promise<void>,
  deliver: (items: T[], isLast: boolean) => void,
): Promise<void> {
  const signal = job.begin();
  const items: T[] = [];
  const flush = (isLast: boolean): unknown =>
    !signal.aborted && (items.length || isLast) && deliver(items.splice(0), isLast);
  const timer = setInterval(() => flush(false), BATCH_MS);
  try {
    await work(signal, (item) => items.push(item));
  } finally {
    clearInterval(timer);
    flush(true);
  }
}
