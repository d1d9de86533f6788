import { spawnSync } from "node:child_process";
import type { CommandLine } from "../harness.js";

export type Transport = "shared memory" | "tcp";

/** Lets Open MPI run as root and on too few cores, and keeps it to this host's memory and loopback interface. */
export function openMpiSettings(transport: Transport = "shared memory"): Record<string, string> {
  return {
    OMPI_ALLOW_RUN_AS_ROOT: "1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
    OMPI_MCA_rmaps_base_oversubscribe: "1",
    OMPI_MCA_hwloc_base_binding_policy: "none",
    OMPI_MCA_pml: "ob1",
    OMPI_MCA_osc: "^ucx",
    OMPI_MCA_btl: `self,${transport === "tcp" ? "tcp" : "vader"}`,
    OMPI_MCA_btl_tcp_if_include: "lo",
    OMPI_MCA_oob_tcp_if_include: "lo",
  };
}

/** Says so if it is not installed. */
export function hasMpirun(): boolean {
  if (spawnSync("mpirun", ["--version"]).status === 0) return true;
  console.log("Open MPI's mpirun is absent (apt-get install openmpi-bin), so what needs it is left out.");
  return false;
}

export function onRanks(ranks: number, command: CommandLine, transport?: Transport): CommandLine {
  const settings = Object.entries(openMpiSettings(transport)).map(([name, value]) => `${name}=${value}`);
  return ["env", ...settings, "mpirun", "-np", String(ranks), ...command];
}
