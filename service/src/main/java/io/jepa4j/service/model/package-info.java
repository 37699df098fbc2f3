/** The models that a service has loaded, by name. It chooses one for a request that names none. */
package io.jepa4j.service.model;
