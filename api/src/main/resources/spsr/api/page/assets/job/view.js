// What the job's page shows: its one state. Every part of the page, and its address, is drawn from this.

import { store } from "../common/store.js";

export const NO_FILTERS = { name: "", flux: "", flag: "" };

export const { state: view, change, watch } = store({
  /** As the service last gave it; null before that, and once it is gone. */
  job: null,
  iterations: [],
  /** Why the job cannot be shown or followed. */
  problem: null,
  /** Whether an abort, a retry or a deletion is under way, and why the last one failed. */
  acting: false,
  actionProblem: null,

  /** The chosen band, and row of the flux table from 1. With "" and 0, the first band and the brightest source show. */
  band: "",
  row: 0,
  /** Whether a link has named the source, and the page has yet to scroll to it. */
  linked: false,

  filters: NO_FILTERS,
  /** The frame is the user's own choice, which a notation such as hours overrules without changing it. */
  search: { text: "", frame: "galactic" },
  /** {key, descending}; null for the nearest or the brightest first. */
  order: null,
  /** Of the table, from 0; null for the one that holds the open source. */
  page: null,

  skyStokes: "I",
  skyView: 0,
  cutoutStokes: "I",
  zoom: 1,
});
