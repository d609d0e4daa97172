package spsr.cli.server;

/** One suite of behaviour, which {@link ServeIT} runs on one machine and {@link ClusterIT} on a cluster. */
interface Behaviour extends JobBehaviour, SubmissionBehaviour, AccessBehaviour {}
