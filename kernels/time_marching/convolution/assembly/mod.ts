export { addRun } from "./run";
