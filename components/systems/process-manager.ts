import { ADDRESS_SPACES } from "../../links/address.js";
import { type RunControl, RunControlProtocol, RunSignal } from "../../links/run-control.js";
import { NO_MILESTONE, Order, type Supervision, SupervisionProtocol, supervision } from "../../links/supervision.js";
import {
  type Context,
  component,
  InputError,
  type Port,
  type Progress,
  param,
  port,
  portArray,
  stat,
  type Timer,
} from "../../src/index.js";

function parseCounts(text: string): number[] {
  const items = text.match(/[^\s,]+/g) ?? [];
  if (items.length <= ADDRESS_SPACES && items.every((item) => /^[1-9]\d{0,8}$/.test(item))) return items.map(Number);
  throw new InputError({ cause: `"${text}" is not a list of counts`, remedy: "Write it like 1,4,1." });
}

export class ProcessManager extends component({
  type: "macsimComponent.ProcessManager",
  doc: "Watches the parts of one machine. It has their statistics recorded as each application ends, and stops them all when the last has ended or a limit is reached.",
  params: {
    clock: param.clock("1GHz", "The clock in which it counts"),
    threads: param.custom(
      "counts",
      "",
      "For each application, the threads that must end before it has; a GPU application counts as one",
      parseCounts,
    ),
    firstApplication: param.integer(0, "The number of the first of those", { max: ADDRESS_SPACES - 1 }),
    maxCycles: param.integer(0, "Stops the machine after so many cycles; 0 sets no limit"),
    stallCycles: param.integer(0, "Calls the machine stuck after so many cycles without progress; 0 never does"),
  },
  ports: {
    part: portArray(SupervisionProtocol, "To the supervisor port of each part", { side: "supervisor" }),
    self: port(SupervisionProtocol, "To its own supervisor port", { side: "supervisor" }),
    host: port(RunControlProtocol, "If wired, the machine waits here for Start, and sends Finished", {
      optional: true,
    }),
    start: portArray(RunControlProtocol, "To the start ports of its cores and dispatchers", { optional: true }),
  },
  stats: {
    cycles: stat.counter("cycles", "Until the latest application ended, or the machine was stopped"),
    stuck: stat.counter("runs", "1 if the machine was stuck"),
  },
}) {
  private readonly parts: Port<Supervision>[] = this.ports.part.filter(({ connected }) => connected);
  private readonly holding: boolean[] = this.parts.map(() => true);
  private holders: number = this.parts.length;
  private readonly threadsLeft: number[] = [...this.params.threads];
  private readonly askTimer: Timer = this.addTimer(this.ask);
  private readonly limitTimer: Timer = this.addTimer(this.reachLimit);
  /** The round of asking that is under way, and the work that the last one found done. */
  private answersDue: number = 0;
  private done: number = 0;
  private doneBefore: number = -1;
  private state: "waiting" | "running" | "ended" | "stuck" = this.ports.host.connected ? "waiting" : "running";
  /** When its cores started, from which its cycles count. */
  private startTime: number = 0;

  constructor(context: Context) {
    super(context);
    this.parts.forEach((part, index) => {
      part.onReceive((standing) => this.hear(index, standing));
    });
    this.ports.host.onReceive(this.hearHost);
    this.holdRun();
  }

  override setup(): void {
    if (this.state === "running") this.watch();
  }

  override progress(): Progress {
    return { done: 0 };
  }

  override waitingFor(): string | undefined {
    if (this.state === "waiting") return "Start from its host (ipc_link)";
    if (this.state !== "stuck") return undefined;
    return `progress, of which its parts made none in ${this.params.stallCycles} cycles (forward_progress_limit)`;
  }

  private hearHost({ signal }: RunControl): void {
    if (signal !== RunSignal.Start || this.state !== "waiting") return;
    const starts = this.ports.start.filter(({ connected }) => connected);
    for (const start of starts) start.send({ signal });
    this.startTime = this.now + (starts[0]?.latency ?? 0);
    this.state = "running";
    this.watch();
  }

  private watch(): void {
    const { maxCycles, clock } = this.params;
    this.ask();
    const delay = this.startTime - this.now + maxCycles * clock - this.ports.self.latency;
    if (maxCycles > 0 && Number.isSafeInteger(delay)) this.limitTimer.schedule(Math.max(0, delay));
  }

  private ask(): void {
    if (this.state !== "running") return;
    this.answersDue = this.parts.length;
    this.done = 0;
    this.order(Order.Ask);
  }

  private hear(index: number, { order, milestone, holding, done }: Supervision): void {
    if (this.state !== "running") return;
    const cycle = Math.floor(Math.max(0, this.now - this.parts[index].latency - this.startTime) / this.params.clock);
    if (milestone !== NO_MILESTONE) this.endThread(milestone, cycle);
    if (this.holding[index] && !holding) this.holders--;
    this.holding[index] = holding;
    if (this.holders === 0) this.end(cycle);
    else if (order === Order.Ask) this.countAnswer(done, cycle);
  }

  private endThread(application: number, cycle: number): void {
    const place = application - this.params.firstApplication;
    if (!(place in this.threadsLeft) || --this.threadsLeft[place] !== 0) return;
    this.book(cycle);
    this.addResultRow("applications", { manager: this.name, application, cycles: cycle });
    this.order(Order.Record, place);
    this.ports.self.send(supervision(Order.Record, place));
  }

  private countAnswer(done: number, cycle: number): void {
    const { stallCycles, clock } = this.params;
    this.done += done;
    if (--this.answersDue > 0 || stallCycles === 0) return;
    if (this.done === this.doneBefore) {
      // It goes on holding the run, which so ends as stuck, and only after any other machines have finished.
      this.state = "stuck";
      this.stats.stuck.add();
      this.book(cycle);
      this.order(Order.End);
    } else if (Number.isSafeInteger(this.now + stallCycles * clock)) {
      this.doneBefore = this.done;
      this.askTimer.schedule(stallCycles * clock);
    }
  }

  private reachLimit(): void {
    if (this.state !== "running") return;
    this.print(`${this.name}: stopped at the limit of ${this.params.maxCycles} cycles (sim_cycle_count)`);
    this.end(this.params.maxCycles);
  }

  private end(cycle: number): void {
    this.state = "ended";
    this.book(cycle);
    this.order(Order.End);
    this.ports.self.send(supervision(Order.End));
    if (this.ports.host.connected) this.ports.host.send({ signal: RunSignal.Finished });
  }

  private book(cycle: number): void {
    this.stats.cycles.add(cycle - this.stats.cycles.value);
  }

  private order(order: Order, milestone: number = NO_MILESTONE): void {
    for (const part of this.parts) part.send(supervision(order, milestone));
  }
}
