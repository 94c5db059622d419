/** Von Mises plasticity whose yield stress rises from `first` towards `last` as 1 - exp(-rate strain). */
type Response = { stress: Float64Array; state: Float64Array; inelastic: boolean };
type Law = { update(strain: Float64Array, before: Float64Array, step: unknown, out: Response): void };

export default function saturation({ first, last, rate }: Record<string, number>, stiffness: Float64Array): Law {
  const mu = stiffness[35] / 2,
    yieldStress = (strain: number): number => last - (last - first) * Math.exp(-rate * strain);
  return {
    update(_strain, before, _step, out): void {
      const mean = (out.stress[0] + out.stress[1] + out.stress[2]) / 3;
      const deviator = out.stress.map((value, k) => k < 3 ? value - mean : value);
      const trial = Math.sqrt(1.5) * Math.hypot(...deviator);
      if (trial <= yieldStress(before[6])) return;
      let flow = 0;
      for (let k = 0; k < 20; k++) {
        const size = yieldStress(before[6] + flow);
        flow += (trial - 3 * mu * flow - size) / (3 * mu + rate * (last - size));
      }
      deviator.forEach((value, k) => {
        out.state[k] += 1.5 * flow * value / trial, out.stress[k] -= 3 * mu * flow * value / trial;
      });
      out.state[6] += flow, out.inelastic = true;
    },
  };
}
