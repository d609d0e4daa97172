alter table job
    -- A database that has lost its last changes counts the same attempt again, but never draws the same id.
    add attempt_id uuid,
    -- Where attempts have said that they will write, within the job's folder. Only there may the sweep delete.
    add prefixes   text[] not null default '{}';
update job set prefixes = array(select 'attempt-' || n || '/' from generate_series(1, attempts) n) where attempts > 0;

alter table tombstone
    add prefixes text[] not null default '{}',
    alter attempts set default 0;
update tombstone set prefixes = array(select 'attempt-' || n || '/' from generate_series(1, attempts) n);

alter table installation
    -- The bucket holds the same count. A database whose count is lower is older than the bucket.
    add heartbeat bigint not null default 0;
