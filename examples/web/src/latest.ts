/**
 * Runs reads of which only the newest counts. Starting one aborts the one before, whose answer or
 * failure is then dropped, however late it comes.
 */
export class Latest {
  #running = new AbortController();

  constructor(private readonly onError: (error: unknown) => void) {}

  run<Answer>(read: (signal: AbortSignal) => Promise<Answer>, show: (answer: Answer) => void): void {
    this.cancel();
    const { signal } = this.#running;
    read(signal)
      .then((answer) => signal.aborted || show(answer))
      .catch((error: unknown) => signal.aborted || this.onError(error));
  }

  cancel(): void {
    this.#running.abort();
    this.#running = new AbortController();
  }
}
