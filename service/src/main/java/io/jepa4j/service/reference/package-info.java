/**
 * Completes the OpenAPI document. {@code META-INF/openapi.yaml} has its prose and examples; names,
 * types and defaults come from the routes' records.
 */
package io.jepa4j.service.reference;
