# One hunt, shared among several machines and merged into one report. See docs/nightly.md.
name: Nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:
    inputs:
      time:
        description: The time for each shard, up to 5h
        default: 1h
      seed:
        description: The seed, if not today's date

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    outputs:
      # Chosen once, so that shards which start on either side of midnight agree.
      seed: ${{ steps.seed.outputs.seed }}
    steps:
      - uses: actions/checkout@v4
      - id: seed
        env:
          SEED: ${{ inputs.seed }}
        run: echo "seed=${SEED:-$(date -u +%Y%m%d)}" >>"$GITHUB_OUTPUT"
      - name: Build
        run: ci/hunt --help >/dev/null
      - uses: actions/upload-artifact@v4
        with:
          name: plumb
          path: target/release/plumb

  projects:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: ci/check-projects

  shard:
    needs: build
    runs-on: ubuntu-24.04
    env:
      BIN: target/release
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: plumb
          path: target/release
      - name: Hunt
        env:
          SEED: ${{ needs.build.outputs.seed }}
          TIME: ${{ inputs.time || '1h' }}
          SHARD: ${{ matrix.shard }}/${{ strategy.job-total }}
          # The fuzz targets need a build of their own, so only one shard runs them.
          FUZZ: ${{ matrix.shard == 1 && '75' || '0' }}
        # Findings, which are status 1, fail the merge job and not this one.
        run: |
          chmod +x "$BIN/plumb"
          ci/nightly --seed "$SEED" --time "$TIME" --shard "$SHARD" --fuzz "$FUZZ" --no-projects \
            --out night || test $? = 1
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: night
          # The merge needs hunt/.samples.
          include-hidden-files: true

  merge:
    needs: [build, shard]
    if: ${{ !cancelled() && needs.build.result == 'success' }}
    runs-on: ubuntu-24.04
    env:
      BIN: target/release
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: plumb
          path: target/release
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          path: shards
      - name: Merge
        run: |
          chmod +x "$BIN/plumb"
          ci/nightly --merge shards/* --time 20m --out merged
      - name: Show the summary
        if: ${{ !cancelled() }}
        run: cat merged/result/summary.md >>"$GITHUB_STEP_SUMMARY"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report
          path: merged/result
          include-hidden-files: true
