// Node's loader hooks for users' modules: they run TypeScript as it is, and resolve "tickmesh" to the running package.
import { readFile } from "node:fs/promises";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";

/** Written once, on the loader's own thread. */
let packageEntry: string = "";

export const initialize: InitializeHook<string> = (entry) => {
  packageEntry = entry;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  if (specifier === "tickmesh") return next(packageEntry, context);
  if (specifier === "tickmesh/trace") return next(new URL("trace.js", packageEntry).href, context);
  try {
    return await next(specifier, context);
  } catch (error) {
    // TypeScript files name each other by the extension that they would have when compiled.
    if (!/\.m?ts$/.test(context.parentURL ?? "") || !specifier.startsWith(".")) throw error;
    return next(/\.m?js$/.test(specifier) ? specifier.replace(/js$/, "ts") : `${specifier}.ts`, context);
  }
};

export const load: LoadHook = async (url, context, next) => {
  if (!url.startsWith("file:") || !/\.m?[jt]s$/.test(url)) return next(url, context);
  const isTypeScript = url.endsWith("ts");
  if (!isTypeScript && (context.format === "module" || url.includes("/node_modules/"))) return next(url, context);
  const sourcefile = fileURLToPath(url);
  const text = await readFile(sourcefile, "utf8");
  if (!isTypeScript) {
    // A lone .js file has no package.json to call it an ES module.
    return /^\s*(import|export)\s/m.test(text)
      ? { format: "module", source: text, shortCircuit: true }
      : next(url, context);
  }
  const { transform } = await import("esbuild");
  const tsconfigRaw = { compilerOptions: { useDefineForClassFields: false } };
  const { code } = await transform(text, {
    loader: "ts",
    format: "esm",
    target: "node20",
    sourcemap: "inline",
    sourcefile,
    tsconfigRaw,
  });
  return { format: "module", source: code, shortCircuit: true };
};
