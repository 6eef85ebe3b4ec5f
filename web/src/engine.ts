// The page's side of the worker. Only the latest question matters, so an older one is dropped or cut off.

import type { Question, Reply } from "./protocol";

/** How long a new question waits for the old one, before the worker is replaced. */
const PATIENCE_MS = 60;
const TIME_LIMIT_SECONDS = 60;

type Request = { question: Question; settle: (reply: Reply | null) => void };

async function download(name: string): Promise<ArrayBuffer> {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name}: status ${response.status}`);
  return response.arrayBuffer();
}

export class Engine {
  private worker: Worker;
  private running?: Request;
  private waiting?: Request;
  private timer?: ReturnType<typeof setTimeout>;

  private constructor(
    private readonly module: WebAssembly.Module,
    private readonly workerAddress: string,
  ) {
    this.worker = this.newWorker();
  }

  static async load(): Promise<Engine> {
    // The worker's code is kept, so that a stopped one can be replaced with no network.
    const [library, code] = await Promise.all([download("dckit.wasm"), download("worker.js")]);
    const address = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
    // Not `compileStreaming`, which needs the server to know the file's type.
    return new Engine(await WebAssembly.compile(library), address);
  }

  /** Gives `null` if a later question has overtaken this one. */
  ask<Q extends Question>(question: Q): Promise<Reply<Q> | null> {
    return new Promise<Reply | null>((settle) => {
      const isFirstToWait = !this.waiting;
      this.waiting?.settle(null);
      this.waiting = { question, settle };
      if (!this.running) this.startNext();
      else if (isFirstToWait) this.cutOffAfter(PATIENCE_MS, "it was overtaken");
    }) as Promise<Reply<Q> | null>;
  }

  private newWorker(): Worker {
    const worker = new Worker(this.workerAddress, { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => this.finish(data);
    worker.onerror = (event) => {
      if (this.running) this.cutOff(`the library could not finish this (${event.message ?? "no worker"})`);
    };
    worker.postMessage(this.module);
    return worker;
  }

  private startNext() {
    this.running = this.waiting;
    this.waiting = undefined;
    if (!this.running) return;
    this.worker.postMessage(this.running.question);
    this.cutOffAfter(
      TIME_LIMIT_SECONDS * 1000,
      `the page's limit of ${TIME_LIMIT_SECONDS} seconds stopped it`,
    );
  }

  private cutOffAfter(milliseconds: number, problem: string) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.cutOff(problem), milliseconds);
  }

  private cutOff(problem: string) {
    this.worker.onmessage = null;
    this.worker.terminate();
    this.worker = this.newWorker();
    this.finish({ problem });
  }

  private finish(reply: Reply) {
    clearTimeout(this.timer);
    this.running?.settle(this.waiting ? null : reply);
    this.startNext();
  }
}
