export async function* solveInSpace(..._: unknown[]) {}
