// Runs the library away from the page's thread. The first message is the module, and the rest are questions.

import { answer, initSync } from "../generated/dckit.js";
import type { Question } from "./protocol";

self.onmessage = ({ data }: MessageEvent<WebAssembly.Module | Question>) => {
  if (data instanceof WebAssembly.Module) {
    initSync({ module: data });
  } else {
    // JSON.stringify would spell half of a surrogate pair as an escape, which is not Unicode.
    const question = JSON.stringify(data, (_, value) =>
      typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value,
    );
    self.postMessage(JSON.parse(answer(question)));
  }
};
