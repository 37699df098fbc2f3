# The prose and the examples of the API reference. At start-up, ApiReference adds each route's options and its JSON
# reply from their records, and the keys of an Item from the modalities. Give a type here only where Java has none.
openapi: 3.1.0
info:
  title: jepa4j
  version: "1"
  description: >-
    Every model route takes JSON, the file itself as the body, or multipart parts. Content decides
    the type, not the header. With a file, options are query parameters. Every reply has an X-Request-Id:
    the request's own, or a new one.
  license: {name: Apache-2.0, identifier: Apache-2.0}
# A key is needed only if the service was given one.
security: [{key: []}, {}]
paths:
  /embed:
    post:
      operationId: embed
      summary: One vector per input
      requestBody: {$ref: "#/components/requestBodies/Inputs"}
      responses:
        "200":
          description: "[input][dimension], nested even for one input. With windows, [input][window], always as JSON."
          headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}
          content: {application/x-npy: {schema: {$ref: "#/components/schemas/File"}}}
        default: {$ref: "#/components/responses/Error"}
  /embed_all:
    post:
      operationId: embedAll
      summary: One vector per token
      requestBody: {$ref: "#/components/requestBodies/Inputs"}
      responses:
        "200":
          description: "[input][token][dimension]. Tokens run row by row, after the class token if there is one. A text has its special tokens and no padding; texts of unequal length come as JSON only."
          headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}
          content: {application/x-npy: {schema: {$ref: "#/components/schemas/File"}}}
        default: {$ref: "#/components/responses/Error"}
  /similarity:
    post:
      operationId: similarity
      summary: The cosine of a source with each candidate
      requestBody:
        required: true
        description: Of multipart files, the first is the source.
        content:
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
          application/json:
            schema:
              type: object
              required: [inputs]
              properties:
                inputs:
                  anyOf:
                    - type: object
                      required: [source, candidates]
                      properties:
                        source: {$ref: "#/components/schemas/Item"}
                        candidates: {type: array, minItems: 1, items: {$ref: "#/components/schemas/Item"}}
                    - type: object
                      description: As Text Embeddings Inference names them.
                      required: [source_sentence, sentences]
                      properties: {source_sentence: {$ref: "#/components/schemas/Item"}, sentences: {type: array, minItems: 1, items: {$ref: "#/components/schemas/Item"}}}
            example:
              inputs:
                source: "data:image/gif;base64,R0lGODlhAQABAIAAAP8AAAAAACwAAAAAAQABAAACAkQBADs="
                candidates: ["data:image/gif;base64,R0lGODlhAQABAIAAAAAA/wAAACwAAAAAAQABAAACAkQBADs="]
      responses:
        "200": {description: One cosine per candidate., headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /surprise:
    post:
      operationId: surprise
      summary: The predictor's error, overall and per patch, token, step or line
      requestBody: {$ref: "#/components/requestBodies/Inputs"}
      responses:
        "200": {description: One entry per input. Compare scores of one model only., headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /classify:
    post:
      operationId: classify
      summary: The likeliest labels
      parameters: [{name: top_k, in: query, description: How many labels are listed.}]
      requestBody: {$ref: "#/components/requestBodies/Inputs"}
      responses:
        "200": {description: "Labels, best first; a list of those for a list of inputs.", headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /generate:
    post:
      operationId: generate
      summary: Answer or continue a text, greedily
      description: do_sample, stream, stop and return_full_text are refused unless they are false or empty.
      parameters: [{name: max_new_tokens, in: query, schema: {maximum: 131072}}]
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {$ref: "#/components/schemas/File"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
          application/json:
            schema: {$ref: "#/components/schemas/Inputs"}
            example: {inputs: Once upon a time, max_new_tokens: 20}
      responses:
        "200": {description: "One entry per input, without the prompt.", headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /forecast:
    post:
      operationId: forecast
      summary: The next steps of a time series, in its own units
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {$ref: "#/components/schemas/File"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
          application/json:
            schema: {$ref: "#/components/schemas/Inputs"}
            example: {inputs: {series: [[5.8, 30.5], [5.7, 27.8], [5.2, null], [5.1, 25.0], [5.4, 21.9], [5.6, 21.2], [7.2, 22.8], [7.4, 23.1]]}}
      responses:
        "200": {description: "[input][step][channel]", headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /series:
    post:
      operationId: series
      summary: What a series model reads in a file
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {$ref: "#/components/schemas/File"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
          application/json:
            schema: {$ref: "#/components/schemas/Inputs"}
            example: {inputs: {series: [[5.8, 30.5], [5.7, 27.8], [5.2, null], [5.1, 25.0], [5.4, 21.9], [5.6, 21.2], [7.2, 22.8], [7.4, 23.1]]}}
      responses:
        "200": {description: One entry per input. Its steps are those of the map of /surprise., headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /perturb:
    post:
      operationId: perturb
      summary: What a perturbation is expected to do to control cells
      description: >-
        An input is one cell: {"expression": {gene: count}}, or a table of one. Genes are matched by
        name, and those that are missing count as 0. Every route says how many each cell lacked in
        X-Missing-Genes.
      parameters:
        - name: perturbation
          in: query
          description: Required, here or as a field of the JSON body. Type and dose default to those of training.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Perturbation"}
              example: {genes: [STAT1], type: knockout, dose: 1}
        - {name: top_k, in: query, description: Keep only the genes that move most.}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {$ref: "#/components/schemas/File"}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
          application/json:
            schema: {allOf: [{$ref: "#/components/schemas/Inputs"}], properties: {perturbation: {$ref: "#/components/schemas/Perturbation"}}}
            example: {inputs: {expression: {STAT1: 3, JAK2: 1, CD74: 7}}, perturbation: {genes: [STAT1]}}
      responses:
        "200": {description: One entry per cell., headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /segment:
    post:
      operationId: segment
      summary: A class for every pixel, at the upright input's size
      parameters:
        - name: format
          in: query
          description: >-
            json has base64 PNG masks and rle COCO run lengths. png is one grey picture of class
            numbers and overlay the tinted input; these two take one input.
      requestBody: {$ref: "#/components/requestBodies/Inputs"}
      responses:
        "200":
          description: One entry per class that occurs; a list of those for a list of inputs.
          headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}
          content: {image/png: {schema: {$ref: "#/components/schemas/File"}}}
        default: {$ref: "#/components/responses/Error"}
  /models:
    get:
      operationId: listModels
      summary: The loaded models
      responses:
        "200": {description: In the order of the --model options.}
        default: {$ref: "#/components/responses/Error"}
  /v1/embeddings:
    post:
      operationId: createEmbeddings
      summary: /embed, for OpenAI's SDKs
      parameters: [{name: encoding_format, in: query}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [input], properties: {input: {oneOf: [{$ref: "#/components/schemas/Item"}, {type: array, minItems: 1, items: {$ref: "#/components/schemas/Item"}}]}}}
            example: {input: "data:image/gif;base64,R0lGODlhAQABAIAAAP8AAAAAACwAAAAAAQABAAACAkQBADs="}
      responses:
        "200": {description: One vector of length 1 per input., headers: {X-Model: {$ref: "#/components/headers/X-Model"}, X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/OpenAiError"}
  /v1/models:
    get:
      operationId: listOpenAiModels
      summary: The loaded models, for OpenAI's SDKs
      responses:
        "200": {description: In the order of the --model options.}
        default: {$ref: "#/components/responses/OpenAiError"}
  /v1/models/{model}:
    get:
      operationId: getOpenAiModel
      summary: One loaded model, for OpenAI's SDKs
      parameters: [{name: model, in: path, required: true, schema: {type: string}, example: starter-photos}]
      responses:
        "200": {description: The model.}
        default: {$ref: "#/components/responses/OpenAiError"}
  /collections:
    get:
      operationId: listCollections
      summary: All collections
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
  /collections/{name}:
    parameters: [{$ref: "#/components/parameters/name"}]
    put:
      operationId: createCollection
      summary: Make a collection, for a model or for vectors of a dimension
      parameters:
        - {name: dimension, in: query, description: The length of vectors that you compute yourself., schema: {maximum: 4096}}
        - {name: thumbnails, in: query, description: Only a model for pictures keeps them.}
      requestBody:
        content:
          application/json:
            schema: {type: object, properties: {dimension: {maximum: 4096}}}
            example: {model: starter-photos}
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
    get:
      operationId: getCollection
      summary: A collection and its count
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
    delete:
      operationId: deleteCollection
      summary: Delete a collection and all that it holds
      description: It takes no filter, and refuses any option.
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
  /collections/{name}/items:
    parameters: [{$ref: "#/components/parameters/name"}]
    post:
      operationId: upsertItems
      summary: Add or replace items; a file's id is its name
      parameters:
        - {name: id, in: query, description: "For one file, its id."}
        - {name: metadata, in: query, description: "For files, the metadata of each.", content: {application/json: {schema: {type: object}}}}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                items:
                  type: array
                  items:
                    type: object
                    required: [id]
                    properties: {id: {type: string}, input: {$ref: "#/components/schemas/Item"}, vector: {$ref: "#/components/schemas/Vector"}, metadata: {type: object}}
                id: {description: Only for a file. Each item has its own.}
                metadata: {type: object, description: Only for files. Each item has its own.}
            example:
              items: [{id: red, input: "data:image/gif;base64,R0lGODlhAQABAIAAAP8AAAAAACwAAAAAAQABAAACAkQBADs=", metadata: {kind: cat, year: 2024}}]
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
      responses:
        "200": {description: Done., headers: {X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listItems
      summary: A page of items, in the order of their ids
      parameters:
        - {name: after, in: query, description: The last page's "next".}
        - {name: limit, in: query, schema: {maximum: 1000}}
        - {name: vectors, in: query, description: Whether each item comes with its vector.}
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
  /collections/{name}/items/{id}:
    parameters: [{$ref: "#/components/parameters/name"}, {$ref: "#/components/parameters/id"}]
    get:
      operationId: getItem
      summary: One item
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
    delete:
      operationId: deleteItem
      summary: Delete one item
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
  /collections/{name}/thumbnails/{id}:
    parameters: [{$ref: "#/components/parameters/name"}, {$ref: "#/components/parameters/id"}]
    get:
      operationId: getThumbnail
      summary: The small picture of an uploaded image
      responses:
        "200": {description: Done., content: {image/jpeg: {schema: {$ref: "#/components/schemas/File"}}}}
        default: {$ref: "#/components/responses/Error"}
  /collections/{name}/search:
    parameters: [{$ref: "#/components/parameters/name"}]
    post:
      operationId: search
      summary: The items most like an input, a vector or an item
      parameters: [{name: k, in: query, description: How many items are found., schema: {maximum: 1000}}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties: {input: {$ref: "#/components/schemas/Item"}, vector: {$ref: "#/components/schemas/Vector"}, id: {type: string}, k: {maximum: 1000}, filter: {$ref: "#/components/schemas/Filter"}}
            example: {id: red, k: 5, filter: {kind: [cat, dog], year: {gte: 2020}}}
          multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
      responses:
        "200": {description: Done., headers: {X-Truncated: {$ref: "#/components/headers/X-Truncated"}}}
        default: {$ref: "#/components/responses/Error"}
  /collections/{name}/backup:
    parameters: [{$ref: "#/components/parameters/name"}]
    post:
      operationId: backUp
      summary: Copy an embedded collection into the data folder
      responses: {"200": {description: Done.}, default: {$ref: "#/components/responses/Error"}}
components:
  securitySchemes:
    key: {type: http, scheme: bearer, description: An API key.}
  parameters:
    name: {name: name, in: path, required: true, schema: {type: string, pattern: "^[a-z0-9][a-z0-9_-]{0,63}$"}, example: photos}
    id: {name: id, in: path, required: true, schema: {type: string}, example: red}
    model: {description: "Default: the first model that takes the input and can answer."}
    truncate: {description: Cut a text that is too long instead of refusing it. X-Truncated then lists the inputs that were cut.}
    truncation_direction: {description: "The side on which a text is cut, in any case. Default: right, and left for /generate."}
    head: {description: "Default: the model's first head for this task."}
    pooling: {description: "Default: the model's own."}
    normalize: {description: Scale each vector to length 1.}
    dimensions: {description: Only the model's own is accepted.}
    segments: {description: How many clips of a video are read., schema: {maximum: 64}}
    views: {description: How many crops of each clip., schema: {maximum: 5}}
    predict: {description: "For an LLM-JEPA model, the vector that it expects of the answer to a question."}
    windows: {description: One vector per window of a video.}
    stride: {description: Seconds from one window to the next. It implies windows., schema: {exclusiveMinimum: 0}}
    filter: {description: Only the items whose metadata pass it., content: {application/json: {schema: {$ref: "#/components/schemas/Filter"}}}}
  headers:
    X-Truncated: {description: "The places of the inputs that were cut, from 0 and with commas. In /similarity the source is 0. Absent if none was.", schema: {type: string}}
    X-Model: {description: The model that answered., schema: {type: string}}
  requestBodies:
    Inputs:
      required: true
      content:
        application/octet-stream: {schema: {$ref: "#/components/schemas/File"}}
        multipart/form-data: {schema: {$ref: "#/components/schemas/Files"}}
        application/json: {schema: {$ref: "#/components/schemas/Inputs"}, example: {inputs: "data:image/gif;base64,R0lGODlhAQABAIAAAP8AAAAAACwAAAAAAQABAAACAkQBADs="}}
  responses:
    Error:
      description: >-
        400 malformed or empty, 401 no known key, 403 not with this key or from this page, 404 not found, 408 the body
        came too slowly, 409 the wrong model for a collection, 413 past a limit, 415 unknown format, 422 unreadable or
        unsuitable, 429 busy, 503 the store or the service is unavailable, 504 out of time.
      headers:
        Retry-After: {description: "Seconds, with 429 and 503.", schema: {type: integer}}
      content:
        application/json:
          schema:
            type: object
            required: [error, error_type]
            properties:
              error: {type: string, description: What was wrong and what to do.}
              error_type: {$ref: "#/components/schemas/ErrorType"}
          example: {error: "inputs[1] (b.jpg): the JPEG is cut off. Replace or remove it.", error_type: unreadable}
    OpenAiError:
      description: The same statuses, in OpenAI's shape.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error:
                type: object
                required: [message, type, param, code]
                properties:
                  message: {type: string}
                  type: {type: string, enum: [invalid_request_error, rate_limit_error, server_error]}
                  param: {type: "null"}
                  code: {$ref: "#/components/schemas/ErrorType"}
  schemas:
    ErrorType:
      type: string
      enum: [invalid, unauthorized, forbidden, not_found, timeout, conflict, too_large, unknown_format, unreadable, unsuitable, busy, unavailable, internal]
    Vector: {type: array, items: {type: number}}
    File: {type: string, format: binary}
    Files: {type: object, properties: {inputs: {type: array, items: {$ref: "#/components/schemas/File"}}}}
    Filter: {type: object, examples: [{kind: [cat, dog], year: {gte: 2020}}]}
    Perturbation:
      type: object
      required: [genes]
      additionalProperties: false
      properties:
        genes: {type: array, minItems: 1, maxItems: 32, items: {type: string}}
        type: {type: string, enum: [knockout, knockdown, overexpression]}
        dose: {type: number, minimum: 0}
    Inputs:
      type: object
      description: The route's query parameters may be given here instead.
      required: [inputs]
      properties: {model: {type: string}, inputs: {anyOf: [{$ref: "#/components/schemas/Item"}, {type: array, minItems: 1, items: {$ref: "#/components/schemas/Item"}}]}}
    Item:
      oneOf:
        - {type: string, minLength: 1, description: "Text, a data URI, or base64 of an image or a video."}
        - {type: array, minItems: 1, items: {type: integer, minimum: 0}, description: "A text as the numbers of the model's own tokens."}
        - {type: object, required: [url], properties: {url: {type: string, minLength: 1, description: Only from the hosts in --url-hosts.}}}
    # What a modality's key holds, where that is more than a string. ApiReference moves these into Item.
    ItemValues:
      properties:
        expression: {type: object, minProperties: 1, additionalProperties: {type: number, minimum: 0}, description: "One cell, from gene to count."}
        series:
          description: "[step] or [step][channel], with null for a missing value; or the text of a table."
          type: [array, string]
          items: {type: [number, "null", array], items: {type: [number, "null"]}}
        logs: {type: [array, string], items: {type: string}, description: "Lines of a log, in order. /embed and /classify answer for the latest, whose label is its cluster or -1."}

    # Each of the following adds to the record of its name.
    Labels: {examples: [[{label: cat, score: 0.81}, {label: dog, score: 0.12}]]}
    SurpriseMap:
      properties:
        map: {type: array, items: {type: [array, number]}, description: "[row][column], or [time][row][column] for a video or a video model; one number per token, step or line for the rest."}
        tokens: {description: "For a text, the characters of each token; empty for a special one. For logs, the records."}
        times: {description: "For a video, when each step of the map starts, in seconds."}
    Generation: {properties: {finish_reason: {enum: [eos_token, length]}}}
    SeriesValues: {properties: {channels: {description: "Their names, or none."}}}
    PerturbedCell:
      properties:
        change: {type: object, additionalProperties: {type: number}, description: "The change of each gene's log-normalised expression, the largest first."}
        unseen: {description: "The genes, the type or the dose that training did not cover."}
    Region: {properties: {score: {description: The mean probability over the class's pixels.}}}
    Box: {description: The maxima lie one past the last pixel.}
    PngMask: {description: "A base64 PNG, white on the class."}
    Collection: {examples: [{name: photos, dimension: 192, model: starter-photos, thumbnails: true, count: 450}]}
    DamagedCollection: {properties: {error: {description: Why this collection cannot be read.}}}
    StoredItem: {properties: {metadata: {type: object}}}
    Hit:
      examples: [{id: cats/17.jpg, score: 0.93, metadata: {kind: cat}}]
      properties: {score: {description: The cosine.}, metadata: {type: object}}
    OpenAiEmbeddings: {properties: {object: {const: list}}}
    OpenAiEmbedding:
      properties:
        object: {const: embedding}
        embedding: {oneOf: [{$ref: "#/components/schemas/Vector"}, {type: string, description: Base64 of little-endian float32.}]}
    OpenAiUsage: {description: "What the encoder was given, in tokens of text or in patches."}
    OpenAiModels: {properties: {object: {const: list}}}
    OpenAiModel: {properties: {object: {const: model}, created: {description: "When it was loaded, in Unix seconds."}}}
    ModelHead: {properties: {colours: {type: array, items: {type: string}, description: "A segmenter's overlay colours."}}}
    Model:
      properties:
        parameters: {description: "The encoder's, without the predictor and the heads."}
        short_side:
          type: integer
          description: >-
            A picture is scaled until its shorter side has this length, and the grid covers the central part that
            input_shape gives. Absent when the whole picture is stretched instead.
        grid: {description: The tokens along each axis.}
        poolings: {description: The first is the default.}
        surprise: {description: Whether it has a predictor.}
        predicts_answers: {description: Whether /embed takes predict.}
        fingerprint: {description: Equal for models whose vectors can be compared.}
