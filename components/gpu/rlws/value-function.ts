/** Q(s, a) as a linear function of the state's features, with a weight for each action and feature. */
export class ValueFunction {
  /** By action, then by feature. */
  readonly weights: Float64Array;
  /** The kernel that it is learning, and the cycle in which it began to. */
  kernel: number = -1;
  startCycle: number = 0;

  /** `initialQ` is the value of every action while all features are 1. */
  constructor(
    actions: number,
    private readonly features: number,
    private readonly initialQ: number,
  ) {
    this.weights = new Float64Array(actions * features);
    this.forget();
  }

  forget(): void {
    this.weights.fill(this.initialQ / this.features);
  }

  q(state: Float64Array, action: number): number {
    const { weights, features } = this;
    let sum = 0;
    for (let i = 0, at = action * features; i < features; i++) sum += weights[at + i] * state[i];
    return sum;
  }

  /** Moves Q(state, action) towards `target`, and gives the error that it had. */
  learn(state: Float64Array, action: number, target: number, rate: number): number {
    const { weights, features } = this;
    const error = target - this.q(state, action);
    for (let i = 0, at = action * features; i < features; i++) weights[at + i] += rate * error * state[i];
    return error;
  }
}
