FROM python:3.12-slim

COPY . /source
RUN pip install --no-cache-dir /source && rm -rf /source \
    && useradd --create-home --uid 1000 efficiency
USER 1000
WORKDIR /home/efficiency

# Compile now, so that the first visitor does not wait for it.
RUN python -c "import efficiency as e; p = e.simulated_market(stocks=4, months=13).prices; e.analyze(p); e.distances(p, 'comovement')"

EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8501/_stcore/health', timeout=4)"]
CMD ["efficiency", "app", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]
