import { resolve } from "node:path";
import type { GpuTraceWriter } from "../../../../components/trace/compact/writer.js";
import type { Dimensions } from "../../../../components/trace/source.js";
import { suggest } from "../../../../sdl/near-name.js";
import { InputError } from "../../../../sdl/problems.js";
import { Launch } from "../machine/launch.js";
import type { Region } from "../machine/memory.js";
import type { Program } from "../machine/program.js";
import type { PtxFunction } from "../syntax/module.js";
import { findNamed } from "../syntax/names.js";
import { encodeArguments } from "./arguments.js";
import { readElements, showElements, writeElements } from "./data-files.js";
import type { BufferCommand, Command, Contents, Description, Expression, LaunchCommand } from "./description.js";
import { showElement } from "./elements.js";
import { performEach } from "./perform.js";
import { type DeviceArray, refuse, Values } from "./values.js";

const MOST_ROUNDS = 100_000;
const PRINTED_BYTES = 65536;

export interface HostSettings {
  /** Values for the description's options. */
  readonly options: ReadonlyMap<string, Expression>;
  readonly mostBlockInstructions: number;
}

/** Carries out a launch description, as a CUDA program's host code would. */
export class Host {
  readonly values: Values;
  launches: number = 0;
  instructions: number = 0;
  private rounds: number = 0;
  private readonly kernels: readonly PtxFunction[];

  constructor(
    private readonly program: Program,
    private readonly description: Description,
    private readonly settings: HostSettings,
    private readonly writer: GpuTraceWriter,
  ) {
    this.values = new Values(program.memory);
    this.kernels = [...program.module.functions.values()].filter(({ isKernel }) => isKernel);
  }

  run(): void {
    const { commands, file } = this.description;
    const options = commands.flatMap((command) => (command.kind === "option" ? [command.name] : []));
    for (const name of this.settings.options.keys())
      if (!options.includes(name))
        throw new InputError({ cause: `it has no option "${name}"`, remedy: suggest(name, options), origin: { file } });
    if (this.kernels.length === 0) {
      const remedy = "A kernel is a __global__ function, and one that is a template must be instantiated.";
      throw new InputError({ cause: "it has no kernel", remedy, origin: { file: this.program.module.file } });
    }
    this.performAll(commands);
    if (this.launches === 0)
      throw new InputError({
        cause: "it launches no kernel",
        remedy: "Add KERNEL<<<GRID, BLOCK>>>(ARGUMENTS).",
        origin: { file },
      });
  }

  bytesOf({ region, type, length }: DeviceArray): Uint8Array {
    return this.program.memory.bytes.subarray(region.place, region.place + length * type.bytes);
  }

  private performAll(commands: readonly Command[]): void {
    performEach(commands, this.description.file, (command) => this.perform(command));
  }

  private perform(command: Command): void {
    const { values } = this;
    switch (command.kind) {
      case "option":
      case "let": {
        const given = command.kind === "option" ? this.settings.options.get(command.name) : undefined;
        this.setNumber(command.name, values.evaluate(given ?? command.value));
        break;
      }
      case "buffer":
      case "symbol":
        this.declare(command);
        break;
      case "fill":
        this.fill(values.array(command.name), command.contents);
        break;
      case "swap": {
        const [first, second] = [values.array(command.name), values.array(command.other)];
        values.arrays.set(command.name, second).set(command.other, first);
        break;
      }
      case "print":
        this.print(command.value);
        break;
      case "save": {
        const array = values.array(command.name);
        writeElements(resolve(this.description.folder, command.path), this.bytesOf(array), array.type);
        break;
      }
      case "repeat":
        for (let round = 0, count = values.count(command.count, "the count", 0); round < count; round++) {
          if (command.counter) this.setNumber(command.counter, round);
          this.performRound(command.body);
        }
        break;
      case "while":
        while (values.evaluate(command.condition)) this.performRound(command.body);
        break;
      case "launch":
        this.launch(command);
    }
  }

  private performRound(body: readonly Command[]): void {
    if (++this.rounds > MOST_ROUNDS)
      refuse(`loops have gone round more than the limit of ${MOST_ROUNDS} times`, "Check that this one ends.");
    this.performAll(body);
  }

  private setNumber(name: string, value: number): void {
    if (this.values.arrays.has(name)) refuse(`"${name}" is a buffer`, `Write: fill ${name} = ...`);
    this.values.numbers.set(name, value);
  }

  private symbolRegion(name: string): Region {
    const symbols = [...this.program.symbols].map(([variable, region]) => ({ name: variable.name, region }));
    return findNamed(symbols, name, "__device__ or __constant__ variable").region;
  }

  private declare({ kind, name, type, length: written, contents }: BufferCommand): void {
    const { values } = this;
    if (values.arrays.has(name) || values.numbers.has(name))
      refuse(`"${name}" is already defined`, "Use fill to change a buffer.");
    const symbol = kind === "symbol" ? this.symbolRegion(name) : undefined;
    const loaded =
      contents?.kind === "file" ? readElements(resolve(this.description.folder, contents.path), type) : undefined;
    const listed = contents?.kind === "list" ? contents.items.length : undefined;
    const implied = symbol ? Math.floor(symbol.bytes / type.bytes) : loaded ? loaded.length / type.bytes : listed;
    const length = written ? values.count(written, `the length of "${name}"`, 0) : implied;
    if (length === undefined) refuse(`"${name}" has no length`, `Write: buffer ${name} TYPE[LENGTH]`);
    const region = symbol ?? this.program.memory.addGlobal(name, length * type.bytes);
    if (length * type.bytes > region.bytes)
      refuse(`"${name}" has ${region.bytes} bytes, and this needs ${length * type.bytes}`);
    const array = { region, type, length };
    values.arrays.set(name, array);
    if (contents) this.fill(array, contents, loaded);
  }

  private fill(array: DeviceArray, contents: Contents, loaded?: Uint8Array): void {
    const { region, type, length } = array;
    const { view } = this.program.memory;
    const checkLength = (given: number): void => {
      if (given !== length) refuse(`"${region.name}" has ${length} elements, and is given ${given}`);
    };
    if (contents.kind === "file") {
      const bytes = loaded ?? readElements(resolve(this.description.folder, contents.path), type);
      checkLength(bytes.length / type.bytes);
      this.bytesOf(array).set(bytes);
      return;
    }
    if (contents.kind === "list") checkLength(contents.items.length);
    const valueAt =
      contents.kind === "list"
        ? (index: number): number | bigint => this.values.exactly(contents.items[index], type, true)(index)
        : this.values.exactly(contents, type, true);
    for (let index = 0; index < length; index++) type.write(view, region.place + index * type.bytes, valueAt(index));
  }

  private print(value: Expression): void {
    const { values, program } = this;
    const array = value.kind === "name" || value.kind === "element" ? values.arrays.get(value.name) : undefined;
    if (!array) program.print(`${values.evaluate(value)}\n`);
    else if (value.kind === "element") program.print(`${showElement(array.type, values.evaluate(value))}\n`);
    else this.printAll(array);
  }

  /** In pieces, since a large buffer makes more text than one string holds. */
  private printAll(array: DeviceArray): void {
    const bytes = this.bytesOf(array);
    for (let start = 0, end = 0; end < bytes.length || end === 0; start = end) {
      end = start + PRINTED_BYTES;
      const elements = [...showElements(bytes.subarray(start, end), array.type, "")];
      this.program.print(elements.join(" ") + (end < bytes.length ? " " : "\n"));
    }
  }

  private dimensions(written: readonly Expression[], what: string): Dimensions {
    if (written.length < 1 || written.length > 3)
      refuse(`${what} has ${written.length} dimensions`, "Give one to three.");
    const [x, y = 1, z = 1] = written.map((size) => this.values.count(size, `the size of ${what}`, 1));
    return [x, y, z];
  }

  private launch(command: LaunchCommand): void {
    const { program, values } = this;
    const kernel = findNamed(this.kernels, command.kernel, "kernel");
    const shape = {
      grid: this.dimensions(command.grid, "the grid"),
      block: this.dimensions(command.block, "the block"),
      dynamicSharedBytes: command.sharedBytes ? values.count(command.sharedBytes, "the size of shared memory", 0) : 0,
    };
    const parameters = encodeArguments(kernel, command.values, values);
    const { mostBlockInstructions } = this.settings;
    const launch = new Launch(
      program,
      { kernel, shape, parameters, number: this.launches++, mostBlockInstructions },
      this.writer,
    );
    this.instructions += launch.run();
  }
}
