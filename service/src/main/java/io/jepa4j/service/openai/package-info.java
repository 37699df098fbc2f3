/**
 * The routes under {@code /v1}, in the shapes that OpenAI's SDKs send and expect. Their errors get
 * that shape where all errors are written, in {@link io.jepa4j.service.exchange.Refusal}.
 */
package io.jepa4j.service.openai;
