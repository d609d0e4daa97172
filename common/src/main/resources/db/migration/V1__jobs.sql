-- Columns that the service only reads and writes whole hold JSON as text.
create table job (
    id              uuid primary key,
    owner           text        not null,
    name            text        not null,
    status          text        not null check (status in ('QUEUED', 'EXECUTING', 'COMPLETED', 'ERROR', 'ABORTED')),
    created_at      timestamptz not null default now(),
    started_at      timestamptz,
    ended_at        timestamptz,

    options         text        not null,
    inputs          text        not null,
    understood      text        not null,
    memory_bytes    bigint      not null,
    input_bytes     bigint      not null,
    idempotency_key text,
    fingerprint     text        not null,

    -- The number of claims so far. Every write of a worker is conditional on it.
    attempts        integer     not null default 0,
    -- The attempts that crashed since the job was submitted or retried. Handing a job back is no failure.
    failures        integer     not null default 0,
    due_at          timestamptz not null default now(),
    published_at    timestamptz,
    lease_until     timestamptz,

    progress        text,
    run_warnings    text        not null default '[]',
    checkpoints     text        not null default '[]',
    results         text        not null default '[]',
    result_bytes    bigint      not null default 0,
    error           text,

    unique (owner, idempotency_key)
);

create index job_by_owner on job (owner, created_at desc, id);
create index job_active on job (status, owner) where status in ('QUEUED', 'EXECUTING');
create index job_by_end on job (ended_at) where ended_at is not null;

create table job_iteration (
    job_id         uuid             not null references job on delete cascade,
    iteration      integer          not null,
    residual_ratio double precision not null,
    l1_norm        double precision not null,
    flux_change_jy double precision not null,
    primary key (job_id, iteration)
);

-- When each user last had a job claimed. It is apart from the jobs, so that deleting them gains no turn.
create table turn (
    owner     text primary key,
    served_at timestamptz not null
);

-- A job whose inputs are being stored. Until it expires, the sweep leaves its objects alone.
create table reservation (
    job_id     uuid primary key,
    expires_at timestamptz not null
);

create table worker (
    id           uuid primary key,
    memory_bytes bigint      not null,
    alive_until  timestamptz not null
);

-- The object store holds the same id, so that a sweep never empties the store of another database.
create table installation (
    id uuid primary key
);
insert into installation values (gen_random_uuid());
