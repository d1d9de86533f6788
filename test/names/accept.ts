// npm run names: promises the names that are new. It gives up a promised one only with --break-promises.
import { writeFileSync } from "node:fs";
import { compareNames, PROMISED_FILE } from "./names.js";

const { present, added, lost } = await compareNames();
for (const line of lost) console.log(`- ${line}`);
for (const line of added) console.log(`+ ${line}`);
if (lost.length > 0 && !process.argv.includes("--break-promises")) {
  console.error(
    "Users rely on the lines marked -, so restore them. If a signature has only been widened, or this is a new major\n" +
      "version, run: npm run names -- --break-promises",
  );
  process.exitCode = 1;
} else writeFileSync(PROMISED_FILE, `${present.join("\n")}\n`);
