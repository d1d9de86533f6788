import type { World } from "../../src/parallel/mpi/world.js";
import { Pool } from "./pool.js";
import { type Letter, ProcessPool } from "./process-pool.js";
import type { Answer, Order } from "./tasks.js";

const END = "end";

/** What a rank must know before its first order. */
interface Briefing {
  width: number;
  workingFolder: string;
}

/** Rank 0's pool: `widthEach` workers on every rank, its own included. An order goes to the rank with most of them free. */
export class RankPool extends Pool {
  private readonly own: ProcessPool;
  private readonly free: number[];
  private readonly open: Map<number, (answer: Answer) => void> = new Map();
  private readonly allEnded: Promise<void>;
  private nextId: number = 0;
  private isClosed: boolean = false;

  constructor(
    private readonly world: World,
    widthEach: number,
  ) {
    super(widthEach * world.size);
    this.own = new ProcessPool(widthEach);
    this.free = new Array<number>(world.size).fill(widthEach);
    const briefing: Briefing = { width: widthEach, workingFolder: process.cwd() };
    for (let rank = 1; rank < world.size; rank++) void world.send(rank, briefing);
    this.allEnded = this.listen();
  }

  /** The other ranks then leave `serveRank`. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (let rank = 1; rank < this.world.size; rank++) void this.world.send(rank, END);
    await Promise.all([this.own.close(), this.allEnded]);
  }

  protected async perform(order: Order): Promise<Answer> {
    const rank = this.isClosed ? 0 : this.free.indexOf(Math.max(...this.free));
    this.free[rank]--;
    const answer = await (rank === 0 ? this.own.answer(order) : this.ask(rank, order));
    this.free[rank]++;
    return answer;
  }

  private ask(rank: number, order: Order): Promise<Answer> {
    return new Promise((resolve) => {
      const letter: Letter<Order> = { id: this.nextId++, content: order };
      this.open.set(letter.id, resolve);
      void this.world.send(rank, letter);
    });
  }

  private async listen(): Promise<void> {
    for (let serving = this.world.size - 1; serving > 0; ) {
      const { message } = await this.world.receive<Letter<Answer> | typeof END>();
      if (message === END) serving--;
      else {
        this.open.get(message.id)?.(message.content);
        this.open.delete(message.id);
      }
    }
  }
}

/** What every rank but 0 does, until rank 0 closes its RankPool. */
export async function serveRank(world: World): Promise<void> {
  const { width, workingFolder } = (await world.receive<Briefing>(0)).message;
  process.chdir(workingFolder);
  const pool = new ProcessPool(width);
  let hasEnded = false;
  while (!hasEnded) {
    const { message } = await world.receive<Letter<Order> | typeof END>(0);
    if (message === END) hasEnded = true;
    else
      void pool
        .answer(message.content)
        .then((content) => (hasEnded ? undefined : world.send(0, { id: message.id, content })));
  }
  await pool.close();
  await world.send(0, END);
}
