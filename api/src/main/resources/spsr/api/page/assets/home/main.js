import { byId } from "../common/dom.js";
import { attempt } from "../common/state.js";
import { showForm } from "./form.js";
import { watchJobs } from "./job-list.js";
import { offerSample } from "./sample.js";

attempt(byId("form-state"), "Loading the form", showForm);
offerSample();
watchJobs();
