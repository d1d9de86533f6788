/** How the memory behind one controller is built. */
export interface Organization {
  channels: number;
  ranks: number;
  bankGroups: number;
  banksPerGroup: number;
  rows: number;
  /** Of a whole rank, not of one chip. */
  rowBytes: number;
  burstBytes: number;
  burstCycles: number;
  /** Whether a row command and a column command can share a cycle, as in HBM. */
  dualCommandBus: boolean;
  /** Whether a bank serves one access from its column command to its last data byte, with no other in flight. */
  blockingBanks: boolean;
}

/** The standards' timing parameters under their own names, with what each one spaces. */
export const TIMING_MEANINGS = {
  tAL: "Additive latency: how long the device holds a read or write command before it acts",
  tCL: "Read command to first data",
  tCWL: "Write command to first data",
  tRCDRD: "Activate to read",
  tRCDWR: "Activate to write",
  tRP: "Precharge to activate or refresh",
  tRAS: "Activate to precharge",
  tRTP: "Read to precharge",
  tWR: "End of write data to precharge",
  tCCD_S: "Read to read, or write to write, in different bank groups",
  tCCD_L: "Read to read, or write to write, within a bank group",
  tWTR_S: "End of write data to read, in different bank groups",
  tWTR_L: "End of write data to read, within a bank group",
  tRRD_S: "Activate to activate in different bank groups",
  tRRD_L: "Activate to activate within a bank group",
  tFAW: "The window in which a rank takes at most four activates",
  t32AW: "The window in which a rank takes at most 32 activates",
  tPPD: "Precharge to precharge within a rank",
  tRTRS: "The gap on the data bus after a read, before a write or another rank's data",
  tRFC: "Refresh of a rank to its next activate",
  tREFI: "The interval between refreshes of a rank",
  tRFCb: "Refresh of one bank to its next activate",
  tREFIb: "The interval between single-bank refreshes within a rank",
} as const;

export type TimingName = keyof typeof TIMING_MEANINGS;
/** In cycles of the command clock. */
export type Timings = Record<TimingName, number>;

export const PAGE_POLICIES = ["open", "closed"] as const;
export const REFRESH_POLICIES = ["staggered", "together", "perBank", "off"] as const;
export const MERGE_POLICIES = ["burst", "address", "off"] as const;
export const QUEUE_SCOPES = ["bank", "rank"] as const;
export const ADDRESS_HASHES = ["off", "banks", "channels"] as const;

/** What the controller's designer chooses. The parameters of `dram.Controller` say what each means. */
export interface Policies {
  addressMap: string;
  addressHash: (typeof ADDRESS_HASHES)[number];
  hashBytes: number;
  pagePolicy: (typeof PAGE_POLICIES)[number];
  refresh: (typeof REFRESH_POLICIES)[number];
  merge: (typeof MERGE_POLICIES)[number];
  rowHitLimit: number;
  readQueueEntries: number;
  writeQueueEntries: number;
  idleDrainEntries: number;
  commandQueueEntries: number;
  commandQueuePer: (typeof QUEUE_SCOPES)[number];
}

/** A whole memory: what a preset or an .ini file gives, and what parameters override. */
export interface DramSpec extends Organization, Timings, Policies {
  clockNanoseconds: number;
}
