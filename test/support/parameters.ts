import { isDeepStrictEqual } from "node:util";

/**
 * Asserts that every parameter of a type changes some result. `run(params)` gives anything that can be compared, such
 * as `stats.components`. `changes` has, for each parameter, another value, or `[value, base]` where it shows only
 * beside the further parameters `base`. A parameter that `changes` leaves out fails the test.
 */
export async function checkEveryParameter(t, type, run, changes) {
  const { type: name, params } = type.declaration;
  t.same(Object.keys(changes).sort(), Object.keys(params).sort(), `every parameter of ${name} is tried`);
  const baselines = new Map();
  for (const [parameter, change] of Object.entries(changes)) {
    const [value, base = {}] = [change].flat();
    const key = JSON.stringify(base);
    if (!baselines.has(key)) baselines.set(key, await run(base));
    const changed = await run({ ...base, [parameter]: value });
    t.notOk(isDeepStrictEqual(changed, baselines.get(key)), `${parameter}=${value} changes a result of ${name}`);
  }
}

/**
 * Does so for every type of a library that fills one of `slots`. `cases` gives `[run, changes]` by a policy's short name,
 * and `run` gets that name after the parameters. A policy that has parameters and no case fails the test.
 */
export async function checkEveryPolicy(t, library, slots, cases) {
  const shortName = ({ declaration }) => declaration.type.split(".")[1];
  const policies = Object.values(library).filter(
    ({ declaration }) => slots.includes(declaration?.fills) && Object.keys(declaration.params ?? {}).length > 0,
  );
  t.same(Object.keys(cases).sort(), policies.map(shortName).sort(), "every policy with parameters is tried");
  for (const policy of policies) {
    const [run, changes] = cases[shortName(policy)];
    await checkEveryParameter(t, policy, (params) => run(params, shortName(policy)), changes);
  }
}
