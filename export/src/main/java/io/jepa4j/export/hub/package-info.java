/**
 * Fetches models from the Hugging Face hub into the cache that its Python client uses, so that
 * neither downloads what the other has. The token goes to the hub's own origin and nowhere else.
 */
package io.jepa4j.export.hub;
