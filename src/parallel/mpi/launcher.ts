/** What started this process as one of several. */
export interface Launcher {
  name: string;
  /** How many processes it started. */
  size: number;
  /** The libraries that can join them, the likeliest first. */
  libraries: readonly string[];
}

/** `off`, or the path of the MPI library. */
export const MPI_VARIABLE = "TICKMESH_MPI";
/** The process that is the rank. What it starts inherits the launcher's variables, but is no rank. */
export const OWNER_VARIABLE = "TICKMESH_MPI_PID";

const OPEN_MPI: readonly string[] = ["libmpi.so.40", "libmpi.40.dylib"];
/** Debian's name, then that of MPICH's own builds, Intel MPI and MVAPICH. */
const MPICH: readonly string[] = ["libmpich.so.12", "libmpi.so.12", "libmpi.12.dylib"];

/** In order of precedence: mpirun inside a Slurm job sets Slurm's variables too. A batch script has no step's. */
const LAUNCHERS: readonly (Omit<Launcher, "size"> & { sizeVariable: string })[] = [
  { name: "mpirun", sizeVariable: "OMPI_COMM_WORLD_SIZE", libraries: OPEN_MPI },
  { name: "mpiexec", sizeVariable: "PMI_SIZE", libraries: [...MPICH, ...OPEN_MPI] },
  { name: "srun", sizeVariable: "SLURM_STEP_NUM_TASKS", libraries: [...OPEN_MPI, ...MPICH] },
];

/** Undefined for a process that runs alone, which then never loads MPI. */
export function findLauncher(
  environment: Readonly<Record<string, string | undefined>> = process.env,
): Launcher | undefined {
  const chosen = environment[MPI_VARIABLE];
  const found = LAUNCHERS.find(({ sizeVariable }) => environment[sizeVariable] !== undefined);
  const size = Number(found && environment[found.sizeVariable]);
  const isChild = ![undefined, String(process.pid)].includes(environment[OWNER_VARIABLE]);
  if (!found || isChild || chosen?.toLowerCase() === "off" || !(size > 1)) return undefined;
  return { name: found.name, size, libraries: chosen ? [chosen] : found.libraries };
}
