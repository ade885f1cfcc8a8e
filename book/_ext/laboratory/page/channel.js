// A worker that does one job at a time, and drops it for a newer one.

const PATIENCE = 300; // milliseconds, after which a worker that is deep in one step is replaced
const WORKER_URL = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

class Channel {
  /** @type {Worker | undefined} */
  worker;
  ticket = 0;
  timer = 0;
  busy = false;
  started = false;
  /** The job as text, or none. */
  asked = "";

  /** @param {(answer: Answer) => void} receive @param {() => void} fail */
  constructor(receive, fail) {
    this.receive = receive;
    this.fail = fail;
  }

  /** Start the job, unless it is the present one. With no job, stop. @param {Job} [job] */
  ask(job) {
    const asked = JSON.stringify(job) ?? "";
    if (asked === this.asked) return;
    this.asked = asked;
    // A browser lets a terminated worker run on for seconds, so asking it to stop comes first.
    const message = { ticket: ++this.ticket, job };
    const send = () => (this.worker ??= this.hire()).postMessage(message);
    clearTimeout(this.timer);
    if (this.started) {
      this.timer = setTimeout(() => {
        this.worker?.terminate();
        [this.worker, this.started] = [undefined, false];
        send();
      }, PATIENCE);
    }
    this.busy = Boolean(job);
    send();
  }

  hire() {
    const worker = new Worker(WORKER_URL);
    worker.onerror = this.fail;
    worker.onmessage = (
      /** @type {MessageEvent<{ ticket: number, answer: Answer }>} */ { data },
    ) => {
      this.started = true;
      if (data.ticket !== this.ticket) return;
      clearTimeout(this.timer);
      if (data.answer.kind === "done") this.busy = false;
      this.receive(data.answer);
    };
    return worker;
  }
}
