// Reads a trace-event file with the engine of Chrome DevTools, and prints what it made of the calls.
import { readFileSync } from "node:fs";
import { Helpers } from "@paulirish/trace_engine";
import { makeCompleteEvent } from "@paulirish/trace_engine/models/trace/handlers/RendererHandler.js";

const events = JSON.parse(readFileSync(process.argv[2], "utf8")).traceEvents;
const summary = { nested: 0, maxDepth: 0, async: 0 };

const plain = events.filter(({ ph }) => ph === "B" || ph === "E");
for (const thread of new Set(plain.map(({ tid }) => tid))) {
  const own = plain.filter(({ tid }) => tid === thread).sort((left, right) => left.ts - right.ts);
  const { entryToNode } = Helpers.TreeHelpers.treify(own.map(makeCompleteEvent).filter(Boolean));
  summary.nested += entryToNode.size;
  summary.maxDepth = Math.max(summary.maxDepth, ...[...entryToNode.values()].map(({ depth }) => depth));
}

Helpers.SyntheticEvents.SyntheticEventsManager.createAndActivate(events);
summary.async = Helpers.Trace.createMatchedSortedSyntheticEvents(events.filter(({ ph }) => ph === "b" || ph === "e")).length;
console.log(JSON.stringify(summary));
