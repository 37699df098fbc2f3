/**
 * The layouts of published models: which tensor is which, and what the file leaves unsaid. Each
 * becomes a checkpoint of the one transformer, without its weights being read.
 */
package io.jepa4j.export.family;
