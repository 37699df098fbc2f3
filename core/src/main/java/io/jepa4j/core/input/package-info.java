/**
 * From files to the tensors that an encoder takes. A bundle records its preprocessing, and this one
 * implementation applies it in training and in serving.
 */
package io.jepa4j.core.input;
