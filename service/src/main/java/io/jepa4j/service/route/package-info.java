/** The routes that every modality shares. They only translate between requests and queries. */
package io.jepa4j.service.route;
