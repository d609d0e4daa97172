openapi: 3.0.3
info:
  title: SPSR
  version: 0.1.0
  description: |
    Removes point sources from CMB maps, and measures their fluxes.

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
  - name: Pictures
    description: A completed job has these, unless it was submitted with `pictures=false`.
  - name: Service
paths:
  /jobs:
    post:
      tags: [Jobs]
      operationId: submitJob
      summary: Submit a map
      description: |
        The answer comes once the inputs are durable and the job is committed. A refusal names every fault that can be
        known, and leaves nothing behind unless you ask for that with `Prefer: keep-files`.

        In the place of a file, a part may hold the text `job:ID`, which takes the same part of one of your own
        jobs, or `job:ID/NAME`, which takes its input part or its result of that name. `setup=job:ID` takes the
        `setup.spsr` of a job with `keepSetup`.
      parameters:
        - name: Idempotency-Key
          in: header
          description: Repeating a request with the same key gives the same job, for as long as that job exists.
          schema: { type: string, minLength: 1, maxLength: 255 }
        - name: Prefer
          in: header
          description: With `keep-files`, a refusal keeps the uploaded files for a while, and names them in `Kept-Files`.
          schema: { type: string }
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
        "400":
          description: A part or a field cannot be used.
          headers:
            Kept-Files:
              description: |
                `upload:ID`, which can now stand in the place of a part's uploaded files. `upload:ID/PART` takes those
                of another part, and `upload:ID/PART/N` the Nth of them, from 1.
              schema: { type: string }
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "408":
          description: The upload stalled for a minute. No job was made.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "409":
          description: The submission with this idempotency key was cancelled.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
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
  /submissions/cancel:
    post:
      tags: [Jobs]
      operationId: cancelSubmission
      summary: Take a submission back
      description: The submission with this key makes no job. If it has made one, that job is deleted.
      parameters:
        - name: Idempotency-Key
          in: header
          required: true
          schema: { type: string, minLength: 1, maxLength: 255 }
      responses:
        "204":
          description: There is no job with this key, and the submission will make none.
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
          schema: { type: integer, minimum: 0 }
        - name: until
          in: query
          description: |
            With `ended`, the request is held until the job is COMPLETED, ERROR or ABORTED, and `wait` is 300 unless it
            is given. When the time is up, the job is answered as it is, so look at its status.
          schema: { type: string, enum: [changed, ended], default: changed }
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
            `convergence.csv`, `summary.json`, and those that its method and its options add, such as `filled.fits`.
            A search adds `catalogue.csv` and `negative.csv`, and with `characterise` `selection.csv`, `depth.fits` and `counts.csv`.
          schema: { type: string }
        - name: prefix
          in: query
          description: |
            Has `Content-Disposition` name the file `PREFIX_NAME`. Up to 100 letters, digits and `._+-`, with a letter
            or a digit first.
          schema: { type: string, maxLength: 100 }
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
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "416":
          description: The range starts past the end of the file.
          content:
            application/problem+json:
              schema: { $ref: "#/components/schemas/Problem" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/results/{band}/{name}:
    parameters:
      - $ref: "#/components/parameters/JobId"
    get:
      tags: [Results]
      operationId: getBandResult
      summary: Download a result of one band
      description: For a job of several bands. It takes the parameters and the headers of `getResult`.
      parameters:
        - { name: band, in: path, required: true, schema: { type: string } }
        - { name: name, in: path, required: true, schema: { type: string } }
        - { name: prefix, in: query, schema: { type: string, maxLength: 100 } }
      responses:
        "200":
          description: The file.
          content:
            "*/*": {}
        "206":
          description: The range.
          content:
            "*/*": {}
        "304":
          description: The file is the one that you have.
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "416":
          description: The range starts past the end of the file.
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/results/{band}/detection/{name}:
    parameters:
      - $ref: "#/components/parameters/JobId"
    get:
      tags: [Results]
      operationId: getBandDetections
      summary: Download what was detected in one band, as catalogue.csv
      description: For a job of several bands. It takes the parameters and the headers of `getResult`.
      parameters:
        - { name: band, in: path, required: true, schema: { type: string } }
        - { name: name, in: path, required: true, schema: { type: string } }
        - { name: prefix, in: query, schema: { type: string, maxLength: 100 } }
      responses:
        "200":
          description: The file.
          content:
            "*/*": {}
        "206":
          description: The range.
          content:
            "*/*": {}
        "304":
          description: The file is the one that you have.
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "416":
          description: The range starts past the end of the file.
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/pictures:
    parameters:
      - $ref: "#/components/parameters/JobId"
      - $ref: "#/components/parameters/Band"
    get:
      tags: [Pictures]
      operationId: getPictures
      summary: The frame, unit and colour scales of a job's pictures
      responses:
        "200":
          description: The same as the result `pictures.json`.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Pictures" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/pictures/{view}.png:
    parameters:
      - $ref: "#/components/parameters/JobId"
      - $ref: "#/components/parameters/Band"
    get:
      tags: [Pictures]
      operationId: getView
      summary: A view of the whole sky, or of a flat image or a patch
      description: |
        It is in the map's own frame, with longitude 0 in the middle and rising to the left. The sky fills the top
        `width` by `width / 2` pixels, and the colour bar lies beneath it.
      parameters:
        - name: view
          in: path
          required: true
          description: "`source-mask` needs the field `sourceMask`, and the views of Q and U need `stokes=IQU`."
          schema:
            type: string
            enum: [input, cleaned, sources, mask, source-mask, input-q, cleaned-q, sources-q, input-u, cleaned-u, sources-u]
      responses:
        "200":
          description: The view.
          content:
            image/png: {}
        "304":
          description: The picture is the one that you have.
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/spectrum:
    parameters:
      - $ref: "#/components/parameters/JobId"
      - $ref: "#/components/parameters/Band"
    get:
      tags: [Pictures]
      operationId: getSpectrum
      summary: The power spectrum outside the mask, before and after
      responses:
        "200":
          description: The spectra. The lists are empty when no observed pixel lies outside the mask.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Spectrum" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/cutouts:
    parameters:
      - $ref: "#/components/parameters/JobId"
      - $ref: "#/components/parameters/Band"
      - $ref: "#/components/parameters/Glon"
      - $ref: "#/components/parameters/Glat"
      - $ref: "#/components/parameters/WidthDeg"
      - $ref: "#/components/parameters/Stokes"
    get:
      tags: [Pictures]
      operationId: getCutouts
      summary: The sky around a position before and after, and the model, as numbers
      responses:
        "200":
          description: The cut-outs.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Cutouts" }
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /jobs/{id}/cutouts.png:
    parameters:
      - $ref: "#/components/parameters/JobId"
      - $ref: "#/components/parameters/Band"
      - $ref: "#/components/parameters/Glon"
      - $ref: "#/components/parameters/Glat"
      - $ref: "#/components/parameters/WidthDeg"
      - $ref: "#/components/parameters/Stokes"
    get:
      tags: [Pictures]
      operationId: getCutoutPicture
      summary: The same cut-outs as one picture
      responses:
        "200":
          description: Before, model and after, side by side, with colour bars.
          content:
            image/png: {}
        "400": { $ref: "#/components/responses/BadInput" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /sample:
    get:
      tags: [Service]
      operationId: getSample
      summary: What to post to run a simulated sky
      responses:
        "200":
          description: The parts and fields of a job.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Sample" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
  /sample/{name}:
    get:
      tags: [Service]
      operationId: getSampleFile
      summary: A file of the simulated sky
      parameters:
        - name: name
          in: path
          required: true
          description: One of the sample's `files`, or `truth.csv` for the true fluxes.
          schema: { type: string }
      responses:
        "200":
          description: The file.
          content:
            "*/*": {}
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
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
    Band:
      name: band
      in: query
      description: The band's name. A job of several bands needs it, and a job of one map takes none.
      schema: { type: string }
    Stokes:
      name: stokes
      in: query
      description: Q and U are there for a job with `stokes=IQU`, in the map's own axes and convention.
      schema: { type: string, enum: [I, Q, U], default: I }
    Glon:
      name: glon
      in: query
      required: true
      description: The centre's Galactic longitude in degrees, whatever the map's frame.
      schema: { type: number, minimum: -360, maximum: 360 }
    Glat:
      name: glat
      in: query
      required: true
      description: The centre's Galactic latitude in degrees.
      schema: { type: number, minimum: -90, maximum: 90 }
    WidthDeg:
      name: widthDeg
      in: query
      description: The side of the square in degrees. By default it is the pictures' `cutoutWidthDeg`.
      schema: { type: number, minimum: 0.0001, maximum: 30 }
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
      description: The request's Host or Origin is not allowed, or the service is only for the user who started it.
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
      description: The database, the object store or the identity provider is away, or a disk is full or read-only.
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
        [id, name, status, createdAt, startedAt, endedAt, attempts, options, parameters, inputs, files, progress, warnings, error, results]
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
        options:
          type: object
          description: |
            The fields as they were sent, with the service's own defaults. Post them, and each part of `files` as
            `job:ID`, to run the job again.
          additionalProperties: { type: string }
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
          description: χ² per pixel. For the sparse prior it is χ²/ε², which is 1 when the constraint is just met.
        l1Norm:
          type: number
          nullable: true
          description: The cost that is minimised, which is χ². For the sparse prior it is the ℓ₁ norm, in the map's unit.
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
          description: The part, the cause and the remedy of every fault, as one text.
        part:
          type: string
          description: The field, file part, parameter or header at fault, if one is. Of several, it is the first.
        cause: { type: string }
        remedy: { type: string }
        errors:
          type: array
          description: Every part at fault. Absent where `part` is.
          items:
            type: object
            required: [part, cause, remedy]
            properties:
              part: { type: string }
              cause: { type: string }
              remedy: { type: string }
    Fields:
      type: object
      required: [fields, presets, limits]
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
        presets:
          type: object
          description: For each preset, what it fills in, by field. The values are for people, and may hold a unit or words.
          additionalProperties:
            type: object
            additionalProperties: { type: string }
        limits:
          type: object
          required: [uploadBytes, nside, sources]
          properties:
            uploadBytes: { type: integer, format: int64 }
            nside: { type: integer }
            sources: { type: integer }
    Frame:
      type: string
      description: The map's frame.
      enum: [galactic, equatorial, ecliptic]
    Scale:
      type: object
      description: |
        With s(v) = asinh((v - centre) / softening), a value lies at (s(v) - s(min)) / (s(max) - s(min)) along the
        colour bar, which `colours` divide evenly. Values past an end take that end's colour.
      required: [min, max, centre, softening, ticks, colours]
      properties:
        min: { type: number }
        max: { type: number }
        centre: { type: number }
        softening: { type: number }
        ticks:
          type: array
          items:
            type: object
            required: [label, position]
            properties:
              label: { type: string }
              position: { type: number, minimum: 0, maximum: 1 }
        colours:
          type: array
          items: { type: string, pattern: "^#[0-9a-f]{6}$" }
    Pictures:
      type: object
      description: The views input and cleaned share `skyScale`, sources has `sourceScale`, and a mask `maskScale`.
      required: [formatVersion, frame, unit, cutoutWidthDeg, subtracted, width, skyScale, sourceScale, skyFraction]
      properties:
        formatVersion: { type: integer }
        frame: { $ref: "#/components/schemas/Frame" }
        unit: { type: string }
        cutoutWidthDeg: { type: number }
        subtracted:
          type: array
          description: The results that, added to `cleaned.fits`, give the input.
          items: { type: string }
        width:
          type: integer
          description: The width of a view, in pixels.
        projection:
          type: string
          description: The FITS code of a flat view's projection. A Mollweide view has none.
        columns:
          type: array
          description: With a flat view, the names of the planes or columns of I, Q and U.
          items: { type: string }
        skyScale: { $ref: "#/components/schemas/Scale" }
        sourceScale: { $ref: "#/components/schemas/Scale" }
        maskScale: { $ref: "#/components/schemas/Scale" }
        polarisation:
          type: object
          description: With `stokes=IQU`, the scales of the views of `Q` and of `U`.
          additionalProperties:
            type: object
            required: [skyScale, sourceScale]
            properties:
              skyScale: { $ref: "#/components/schemas/Scale" }
              sourceScale: { $ref: "#/components/schemas/Scale" }
        skyFraction:
          type: number
          description: The share of the sky that is observed and outside the mask.
    Spectrum:
      type: object
      description: Pseudo-C_ℓ divided by `skyFraction`, in the square of `unit`, from ℓ = 2 to 2 nside. A flat map or a patch has a sample of its multipoles.
      required: [unit, skyFraction, ell, before, after]
      properties:
        unit: { type: string }
        skyFraction: { type: number }
        ell: { type: array, items: { type: integer } }
        before: { type: array, items: { type: number } }
        after: { type: array, items: { type: number } }
    Cutouts:
      type: object
      description: |
        Gnomonic views, with the map frame's north up and longitude rising to the left. `before` and `after` share
        `skyScale`, and `model` has `sourceScale`.
      required: [frame, lon, lat, widthDeg, size, unit, skyScale, sourceScale, before, model, after]
      properties:
        frame: { $ref: "#/components/schemas/Frame" }
        lon: { type: number, description: "The centre's longitude in that frame, in degrees." }
        lat: { type: number }
        widthDeg: { type: number }
        size: { type: integer, description: The number of samples along a side. }
        unit: { type: string }
        skyScale: { $ref: "#/components/schemas/Scale" }
        sourceScale: { $ref: "#/components/schemas/Scale" }
        before: { $ref: "#/components/schemas/Samples" }
        model: { $ref: "#/components/schemas/Samples" }
        after: { $ref: "#/components/schemas/Samples" }
    Samples:
      type: array
      description: The map's value under each sample, row by row from the top left. A missing pixel is null.
      items: { type: number, nullable: true }
    Sample:
      type: object
      required: [files, options]
      properties:
        files:
          type: object
          description: For each part, the name of its file under `/sample/`.
          additionalProperties: { type: string }
        options:
          type: object
          description: For each field, its value.
          additionalProperties: { type: string }
    # The form stays last. It follows from the options' declarations: ContractTest writes a new one when it is stale.
    Form:
      type: object
      description: "A map is required. For several bands, give any field as NAME.BAND, such as map.K and preset.K. A plain field holds for all bands."
      additionalProperties: true
      properties:
        map:
          type: array
          items: { type: string, format: binary }
          description: "The sky, as a HEALPix FITS map or a FITS image with a WCS. Several of one band are averaged. When absent: required."
        catalogue:
          type: array
          items: { type: string, format: binary }
          description: "The positions of the sources, as CSV, text, FITS or VOTable. Several are merged. When absent: sources are detected."
        beam:
          type: array
          items: { type: string, format: binary }
          description: "The beam, as b_l or as a radial profile, in text or FITS. When absent: fwhmArcmin gives the beam."
        noise:
          type: array
          items: { type: string, format: binary }
          description: "The sigma, variance or hits of each pixel, as a HEALPix FITS map or a FITS image. When absent: the map's own hits or variance column; else estimated."
        mask:
          type: string
          format: binary
          description: "A HEALPix FITS map or a FITS image that is 0 where extended sources are expected. When absent: the extended emission that stands out in the map."
        transfer:
          type: string
          format: binary
          description: "The factor by which the map-maker damped each wave: a table in l, or for a flat map a FITS image in Fourier space. When absent: the map is not filtered, unless beam holds the filter."
        preset:
          type: string
          enum: ["wmap-k", "wmap-ka", "wmap-q", "wmap-v", "wmap-w", "planck-30", "planck-44", "planck-70", "planck-100", "planck-143", "planck-217", "planck-353", "planck-545", "planck-857"]
          description: "A WMAP or Planck band, which fills in the frequency, the beam, the calibration and sigma0. When absent: none."
        fwhmArcmin:
          type: number
          description: "The full width at half maximum of a Gaussian beam, in arcmin. When absent: required, unless beam, preset or the header's BMAJ gives it."
        frequencyGhz:
          type: number
          description: "The frequency in GHz, which converts temperature to Jy. When absent: required, unless the map is in Jy/sr or Jy/beam, or preset or an image's header gives it."
        name:
          type: string
          description: "A name for the run. When absent: the map's file name."
        unit:
          type: string
          description: "The map's unit, such as mK, K_CMB, uK_RJ, MJy/sr or Jy/beam. When absent: the header's."
        column:
          type: string
          description: "The name or number (from 1) of the column with the map's values. When absent: the intensity."
        frame:
          type: string
          enum: ["galactic", "equatorial", "ecliptic"]
          description: "The map's frame. When absent: the header's; else galactic, with a warning."
        ordering:
          type: string
          enum: ["ring", "nested"]
          description: "The map's pixel ordering. When absent: the header's."
        noiseSigma:
          type: number
          description: "One noise sigma for every pixel, in the map's unit or noiseUnit. When absent: see noise."
        sigma0:
          type: number
          description: "The noise of a pixel with one hit, in the map's unit or noiseUnit. When absent: the header's; else the preset's."
        noiseKind:
          type: string
          enum: ["sigma", "variance", "inverse-variance", "hits"]
          description: "What the noise map holds. When absent: told from the column's name and unit; else sigma."
        noiseColumn:
          type: string
          description: "The name or number (from 1) of the column with the noise, in the noise file or else in the map. When absent: found by its name."
        noiseUnit:
          type: string
          description: "The unit of the noise's sigma. When absent: the header's; else the map's."
        maskColumn:
          type: string
          description: "The name or number (from 1) of the column with the mask. When absent: one named like a mask; else the first."
        lonColumn:
          type: string
          description: "The name or number (from 1) of the column with the catalogue's longitude or right ascension. When absent: found by its name or UCD."
        latColumn:
          type: string
          description: "The name or number (from 1) of the column with the catalogue's latitude or declination. When absent: found by its name or UCD."
        nameColumn:
          type: string
          description: "The name or number (from 1) of the column with the sources' names. When absent: found by its name or UCD; else names follow the positions."
        catalogueFrame:
          type: string
          enum: ["galactic", "equatorial", "ecliptic"]
          description: "The frame of the catalogue's positions. When absent: told from the columns."
        catalogueUnit:
          type: string
          enum: ["deg", "rad", "hours"]
          description: "The unit of the catalogue's positions. With hours, the latitude is in degrees. When absent: the columns' own; else deg."
        catalogueEquinox:
          type: string
          description: "The equinox of the catalogue's positions, such as B1950 or J1975. When absent: the catalogue's own; else J2000."
        mergeRadiusArcmin:
          type: number
          description: "Rows of different catalogues this close, in arcmin, are one source. When absent: half the beam's FWHM."
        beamKind:
          type: string
          enum: ["transfer", "window", "profile"]
          description: "What the beam file holds: b_l, its square, or the response against angle. When absent: told from the file."
        beamAngleUnit:
          type: string
          enum: ["deg", "arcmin", "arcsec", "rad"]
          description: "The unit of a beam profile's angles. When absent: the file's own."
        beamColumn:
          type: string
          description: "The name or number (from 1) of the column with the beam's values. When absent: the only beam, or the intensity's."
        beamExtension:
          type: string
          description: "The name or number of the FITS extension that holds the beam. When absent: the only one."
        beamHasPixelWindow:
          type: boolean
          description: "The beam as given already holds the map's pixel window. When absent: false."
        fwhmColumn:
          type: string
          description: "The name or number (from 1) of the column with each source's FWHM, or its major one (arcmin unless the column says). When absent: one beam for all."
        fwhmMinorColumn:
          type: string
          description: "The name or number (from 1) of the column with each source's minor FWHM (arcmin unless the column says). When absent: round beams."
        angleColumn:
          type: string
          description: "The name or number (from 1) of the column with the major axis's angle east of the catalogue frame's north (degrees unless the column says). When absent: round beams."
        bandpass:
          type: string
          format: binary
          description: "The band's response against frequency, in text or FITS. Fluxes are then for nu I_nu = constant. When absent: the preset's; else one frequency."
        bandpassKind:
          type: string
          enum: ["intensity", "rayleigh-jeans", "photons"]
          description: "What the bandpass is the response to. When absent: intensity, if that moves no flux by over 1%."
        bandpassUnit:
          type: string
          enum: ["GHz", "Hz", "MHz", "THz", "cm-1", "mm", "um", "Angstrom"]
          description: "The unit of the bandpass's frequencies or wavelengths. When absent: the file's own; else GHz."
        bandpassColumn:
          type: string
          description: "The name or number (from 1) of the column with the bandpass's response. When absent: the only one."
        bandpassExtension:
          type: string
          description: "The name or number of the FITS extension that holds the bandpass. When absent: the only one."
        spectralIndex:
          type: number
          description: "Colour-correct the fluxes, for sources whose flux goes as the frequency to this power. When absent: no colour correction."
        spectralIndexColumn:
          type: string
          description: "The name or number (from 1) of the column with each source's spectral index. When absent: spectralIndex serves all."
        task:
          type: string
          enum: ["clean", "detect"]
          description: "Whether a job cleans the map, or only detects the sources and writes catalogue.csv. When absent: clean."
        method:
          type: string
          enum: ["spsr", "spsr-paper", "gls", "joint", "fit-c", "fit-l", "given"]
          description: "The flux estimator. When absent: spsr."
        diffusePrior:
          type: string
          enum: ["spectrum", "sparse"]
          description: "What spsr expects of the diffuse sky: the map's measured spectrum, or the paper's sparse coefficients. When absent: spectrum; sparse if one of its options is given."
        lmax:
          type: integer
          description: "The highest multipole of the diffuse sky. When absent: as far as the beam and the pixels reach; 2 x nside for the sparse prior."
        maxIterations:
          type: integer
          description: "The most iterations that an SPSR solver may run. When absent: 1000 for spsr, 9750 for spsr-paper."
        tolerance:
          type: number
          description: "Stop when the fluxes drift by less than this fraction of their error. 0 runs all of maxIterations. When absent: 0.12 for spsr, 0 for spsr-paper."
        betaOverGamma:
          type: number
          description: "The cost of extended sources relative to that of the diffuse sky (sparse prior only). When absent: 1."
        epsilonPercentile:
          type: number
          description: "The percentile of chi-squared at which the residual is bounded (sparse prior only). When absent: 95."
        waveletScales:
          type: integer
          description: "The number of wavelet scales that model extended sources (sparse prior only). When absent: 3."
        components:
          type: boolean
          description: "Also write diffuse.fits and extended.fits (spsr, spsr-paper and joint). When absent: false."
        subtractExtended:
          type: boolean
          description: "Subtract the extended sources from the cleaned map too (spsr, spsr-paper and joint). When absent: false."
        fitShapes:
          type: boolean
          description: "Remove each source in its own shape, as far as the map shows one. When absent: true for spsr, gls and joint."
        fill:
          type: boolean
          description: "Also write filled.fits, the map for statistics, in which the sky under the sources is a draw from its posterior. When absent: true for spsr, gls and joint."
        draws:
          type: integer
          description: "The number of filled maps: filled.fits, filled-2.fits and so on. When absent: 1."
        seed:
          type: integer
          description: "The seed of the run's random draws. When absent: 1."
        refinePositions:
          type: boolean
          description: "Fit each source's position, under a Gaussian prior about the catalogued one. When absent: false."
        positionErrorArcmin:
          type: number
          description: "The error of the catalogued positions on one axis, in arcmin, for refinePositions. When absent: a fifth of the beam's FWHM."
        positionErrorColumn:
          type: string
          description: "The name or number (from 1) of the column with each position's error on one axis (arcmin unless the column says). When absent: positionErrorArcmin holds for all."
        positionErrorUnit:
          type: string
          enum: ["deg", "arcmin", "arcsec", "s"]
          description: "The unit of positionErrorColumn. s is seconds of right ascension. When absent: the catalogue's own; else arcmin."
        fitSizes:
          type: boolean
          description: "Fit a Gaussian size to each source that is significantly wider than the beam. When absent: false."
        allowNegative:
          type: boolean
          description: "Let fluxes fall below 0, as stacks, light curves and null tests need. When absent: false."
        fluxColumn:
          type: string
          description: "The name or number (from 1) of the catalogue's column with the fluxes that the method given subtracts. When absent: flux_jy."
        fluxUnit:
          type: string
          enum: ["Jy", "mJy", "uJy"]
          description: "The unit of fluxColumn. When absent: the column's own; else Jy."
        sourceMask:
          type: boolean
          description: "Also write source-mask.fits, which is 0 as far as each source is above the noise. When absent: false."
        writeMask:
          type: boolean
          description: "Also write mask.fits, the mask that was used. When absent: true for a job of the service, else false."
        nullTest:
          type: boolean
          description: "Also write null-test.csv, the S/N at places with no source, which gives a survey its bands' covariance. When absent: true for bands that are fitted one by one, else false."
        keepSetup:
          type: boolean
          description: "Also write setup.spsr, with which further maps go through the same linear operation. When absent: false."
        setup:
          type: string
          format: binary
          description: "The setup.spsr of a run with keepSetup, which gives the sources, the beam, the mask and the weights. When absent: they come from this map and the other fields."
        stokes:
          type: string
          enum: ["I", "IQU"]
          description: "What to clean: the intensity alone, or Q and U too. When absent: I."
        polConvention:
          type: string
          enum: ["COSMO", "IAU"]
          description: "The convention of the map's U. When absent: the header's; else COSMO, with a warning."
        thresholdSigma:
          type: number
          description: "The lowest peak that is detected, in local standard deviations. When absent: 5."
        detectInMask:
          type: boolean
          description: "Search for sources inside the mask too. When absent: false."
        detectSign:
          type: string
          enum: ["positive", "negative", "both"]
          description: "The peaks that are listed and subtracted as sources. Those of the other sign stay in the map. When absent: positive."
        characterise:
          type: boolean
          description: "Also measure the detected list's completeness, purity and depth, and the counts: selection.csv, depth.fits and counts.csv. When absent: false."
        counterparts:
          type: string
          format: binary
          description: "An outside catalogue, in which each source's counterpart is looked up. When absent: none."
        retained:
          type: string
          format: binary
          description: "Sources with a flux_jy, such as an earlier negative.csv, that stay in the map but must not bias the catalogue's fluxes. When absent: none."
        pictures:
          type: boolean
          description: "Also write Mollweide views, the power spectra and each source's residual. When absent: true for a job of the service, else false."
        cutouts:
          type: integer
          description: "Also write cut-outs of this many sources, those with the worst residuals. When absent: 0."
