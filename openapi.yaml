openapi: 3.0.3
info:
  title: SPSR
  version: 0.1.0
  description: |
    Removes point sources from full-sky CMB maps, and measures their fluxes.

    Submit a map with `POST /jobs`, poll the job, and download its results. Every error is an RFC 9457 problem
    detail that gives the cause and the remedy. Later releases may add routes, fields and results, so a client
    should pass over what it does not know.
servers:
  - url: .
security:
  - {}
  - bearer: []
tags:
  - name: Jobs
  - name: Results
  - name: Service
paths:
  /jobs:
    post:
      tags: [Jobs]
      operationId: submitJob
      summary: Submit a map
      description: |
        The answer comes once the inputs are durable and the job is committed. A refusal leaves nothing behind.

        In the place of a file, a part may hold the text `job:ID`, which takes the same part of one of your own
        jobs, or `job:ID/NAME`, which takes its input part or its result of that name.
      parameters:
        - name: Idempotency-Key
          in: header
          description: Repeating a request with the same key gives the same job, for as long as that job exists.
          schema: { type: string, minLength: 1, maxLength: 255 }
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema: { $ref: "#/components/schemas/Form" }
      responses:
        "202":
          description: The job is accepted.
          headers:
            Location:
              required: true
              description: The job's URL.
              schema: { type: string }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Job" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "413":
          description: The upload, the map or the catalogue is past a limit.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "415":
          description: The request is not multipart/form-data.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "422":
          description: The idempotency key was used for another request.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "429": { $ref: "#/components/responses/OverQuota" }
        "503": { $ref: "#/components/responses/Unavailable" }
        "507":
          description: The service's disk is full.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
    get:
      tags: [Jobs]
      operationId: listJobs
      summary: List your jobs, newest first
      parameters:
        - name: status
          in: query
          description: Only jobs with one of these statuses.
          explode: false
          schema:
            type: array
            items: { $ref: "#/components/schemas/Status" }
        - name: name
          in: query
          description: Only jobs whose name holds this text, in any letter case.
          schema: { type: string }
        - name: page
          in: query
          schema: { type: integer, minimum: 0, maximum: 10000000, default: 0 }
        - name: size
          in: query
          schema: { type: integer, minimum: 1, maximum: 200, default: 20 }
      responses:
        "200":
          description: One page of jobs.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/JobPage" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}:
    parameters:
      - $ref: "#/components/parameters/JobId"
    get:
      tags: [Jobs]
      operationId: getJob
      summary: Read a job, or wait for its status to change
      parameters:
        - name: wait
          in: query
          description: |
            Hold the request for up to this many seconds (300 at most), until the status changes. A job that has
            ended is answered at once.
          schema: { type: integer, minimum: 0, default: 0 }
      responses:
        "200": { $ref: "#/components/responses/Job" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
    delete:
      tags: [Jobs]
      operationId: deleteJob
      summary: Delete a job with its inputs and results, and stop it if it runs
      responses:
        "204":
          description: The job is gone.
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/abort:
    parameters:
      - $ref: "#/components/parameters/JobId"
    post:
      tags: [Jobs]
      operationId: abortJob
      summary: Stop a job that is queued or running
      description: The inputs are kept, so the job can be retried. Aborting it twice is harmless.
      responses:
        "200": { $ref: "#/components/responses/Job" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/retry:
    parameters:
      - $ref: "#/components/parameters/JobId"
    post:
      tags: [Jobs]
      operationId: retryJob
      summary: Run a job that failed or was aborted again, from the start
      responses:
        "202": { $ref: "#/components/responses/Job" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "429": { $ref: "#/components/responses/OverQuota" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/convergence:
    parameters:
      - $ref: "#/components/parameters/JobId"
    get:
      tags: [Jobs]
      operationId: getConvergence
      summary: The solver's iterations so far, also while it runs
      parameters:
        - name: after
          in: query
          description: Only iterations later than this one.
          schema: { type: integer, minimum: 0, default: 0 }
      responses:
        "200":
          description: Up to 10,000 iterations, in order.
          content:
            application/json:
              schema:
                type: object
                required: [iterations]
                properties:
                  iterations:
                    type: array
                    items: { $ref: "#/components/schemas/Iteration" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/results/{name}:
    parameters:
      - $ref: "#/components/parameters/JobId"
    get:
      tags: [Results]
      operationId: getResult
      summary: Download a result
      parameters:
        - name: name
          in: path
          required: true
          description: |
            One of the job's `results`: `cleaned.fits`, `sources.fits`, `fluxes.csv`, `fluxes.fits`, `fluxes.vot`,
            `convergence.csv`, `summary.json`, and those that its options add.
          schema: { type: string }
        - name: Range
          in: header
          description: One range of bytes.
          schema: { type: string }
        - name: If-Range
          in: header
          schema: { type: string }
        - name: If-None-Match
          in: header
          schema: { type: string }
      responses:
        "200":
          description: The file.
          headers:
            ETag:
              required: true
              description: The file's SHA-256, in hexadecimal and in quotes.
              schema: { type: string }
          content:
            "*/*": {}
        "206":
          description: The range.
          headers:
            Content-Range:
              required: true
              schema: { type: string }
          content:
            "*/*": {}
        "304":
          description: The file is the one that you have.
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "416":
          description: The range starts past the end of the file.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /fields:
    get:
      tags: [Service]
      operationId: listFields
      summary: The parts and fields of POST /jobs, and this service's limits
      security: []
      responses:
        "200":
          description: The fields, in the order in which to present them.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Fields" }
        "403": { $ref: "#/components/responses/Forbidden" }
components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: An API token or an OIDC access token, if the service has been set up to want one.
  parameters:
    JobId:
      name: id
      in: path
      required: true
      schema: { type: string, format: uuid }
  responses:
    Job:
      description: The job.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Job" }
    BadInput:
      description: A part, field or parameter cannot be used.
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
    Unauthorized:
      description: The service wants a token, and the request has no valid one.
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
    Forbidden:
      description: The request's Host or Origin is not allowed.
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
    NotFound:
      description: You have no such job, or the job has no such result.
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
    Conflict:
      description: The job's status does not allow this.
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
    OverQuota:
      description: You have as many queued jobs or stored bytes as one user may.
      headers:
        Retry-After:
          required: true
          description: Seconds to wait before trying again.
          schema: { type: integer }
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
    Unavailable:
      description: The database, the object store or the identity provider is away.
      headers:
        Retry-After:
          required: true
          description: Seconds to wait before trying again.
          schema: { type: integer }
      content:
        application/problem+json:
          schema: { $ref: "#/components/schemas/Problem" }
  schemas:
    Status:
      type: string
      enum: [QUEUED, EXECUTING, COMPLETED, ERROR, ABORTED]
    Job:
      type: object
      required:
        [id, name, status, createdAt, startedAt, endedAt, attempts, parameters, inputs, files, progress, warnings, error, results]
      properties:
        id: { type: string, format: uuid }
        name: { type: string }
        status: { $ref: "#/components/schemas/Status" }
        createdAt: { type: string, format: date-time }
        startedAt: { type: string, format: date-time, nullable: true }
        endedAt: { type: string, format: date-time, nullable: true }
        attempts:
          type: integer
          description: How often a worker has taken the job.
        parameters:
          type: object
          description: The options as resolved, defaults included.
          additionalProperties: true
        inputs:
          type: object
          description: How each input was understood (unit, frame, ordering and so on), by part.
          additionalProperties: true
        files:
          type: array
          description: The inputs as they were received.
          items:
            type: object
            required: [part, name, bytes, sha256]
            properties:
              part: { type: string }
              name: { type: string }
              bytes: { type: integer, format: int64 }
              sha256: { type: string }
        progress: { $ref: "#/components/schemas/Progress" }
        warnings:
          type: array
          items: { type: string }
        error:
          type: object
          nullable: true
          description: Why the status is ERROR.
          required: [part, cause, remedy, detail]
          properties:
            part: { type: string, nullable: true }
            cause: { type: string }
            remedy: { type: string }
            detail: { type: string }
        results:
          type: object
          description: Name to URL. Empty until the job has completed.
          additionalProperties: { type: string }
    Progress:
      type: object
      required: [stage, iteration, residualRatio, l1Norm, fluxChange, resumedFromIteration]
      properties:
        stage:
          type: string
          description: A word for people, such as "reading" or "solving". The words may change.
        iteration:
          type: integer
          description: Counted from 1; 0 before the first, and for a method that does not iterate.
        residualRatio:
          type: number
          nullable: true
          description: χ²/ε², which is 1 when the constraint is just met.
        l1Norm:
          type: number
          nullable: true
          description: The cost that is minimised, in the map's unit.
        fluxChange:
          type: number
          nullable: true
          description: The rms change of the fluxes in this iteration, in Jy.
        resumedFromIteration:
          type: integer
          nullable: true
          description: The iteration of the checkpoint that the latest attempt took up.
    Iteration:
      type: object
      description: The figures of Progress, for one iteration.
      required: [iteration, residualRatio, l1Norm, fluxChange]
      properties:
        iteration: { type: integer }
        residualRatio: { type: number, nullable: true }
        l1Norm: { type: number, nullable: true }
        fluxChange: { type: number, nullable: true }
    JobPage:
      type: object
      required: [jobs, page, size, total]
      properties:
        jobs:
          type: array
          items: { $ref: "#/components/schemas/Job" }
        page: { type: integer }
        size: { type: integer }
        total:
          type: integer
          description: The number of matching jobs, on all pages.
    Problem:
      type: object
      required: [type, title, status, detail, cause, remedy]
      properties:
        type: { type: string }
        title: { type: string }
        status: { type: integer }
        detail:
          type: string
          description: The part, the cause and the remedy as one text.
        part:
          type: string
          description: The field, file part, parameter or header at fault, if one is.
        cause: { type: string }
        remedy: { type: string }
    Fields:
      type: object
      required: [fields, limits]
      properties:
        fields:
          type: array
          items:
            type: object
            required: [name, type, description, whenAbsent, choices, flag]
            properties:
              name: { type: string }
              type:
                type: string
                description: FILES is a file part that may be given more than once.
                enum: [FILE, FILES, NUMBER, INTEGER, BOOLEAN, TEXT, CHOICE]
              description: { type: string }
              whenAbsent: { type: string }
              choices:
                type: array
                items: { type: string }
              flag:
                type: string
                description: The same option on the command line.
        limits:
          type: object
          required: [uploadBytes, nside, sources]
          properties:
            uploadBytes: { type: integer, format: int64 }
            nside: { type: integer }
            sources: { type: integer }
    # The form stays last. It follows from the options' declarations: ContractTest writes a new one when it is stale.
    Form:
      type: object
