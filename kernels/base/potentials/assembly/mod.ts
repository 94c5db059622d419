export { chargeSum, kelvinSum, scalarLayerSum } from "./sums";
