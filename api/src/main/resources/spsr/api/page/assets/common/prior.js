// Which problem a job solves, and so what its figures of convergence mean.

/** Jobs from before there was a choice name no prior, and have the sparse one. */
export const isSparse = ({ parameters }) => parameters.method !== "joint" && parameters.diffusePrior !== "spectrum";
