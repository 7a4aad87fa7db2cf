name: mcast-testbed
description: Run multicast labs, annotate each failed check, and keep the run folders.

inputs:
  labs:
    description: Lab files or folders of them, one on each line.
    required: true
  engine:
    description: kernel for network namespaces, or sim for virtual time.
    default: kernel
  seed:
    description: Replaces the seed of every lab.
    default: ""
  artifact:
    description: The name of the artifact that holds the run folders. Empty uploads nothing.
    default: testbed-runs
  prepare-runner:
    description: Use sudo to allow user namespaces during the run, and to load kernel modules.
    default: "true"

outputs:
  folder:
    description: The folder that holds the run folders.
    value: ${{ steps.labs.outputs.folder }}

runs:
  using: composite
  steps:
    # An installed package is built already, and has no build script.
    - name: Build the testbed
      shell: bash
      run: |
        if [ -f "$GITHUB_ACTION_PATH/scripts/build.js" ]; then
          node "$GITHUB_ACTION_PATH/scripts/build.js"
        fi

    - name: Run the labs
      id: labs
      shell: bash
      env:
        TESTBED_LABS: ${{ inputs.labs }}
        TESTBED_ENGINE: ${{ inputs.engine }}
        TESTBED_SEED: ${{ inputs.seed }}
        TESTBED_PREPARE_RUNNER: ${{ inputs.prepare-runner }}
      run: exec node "$GITHUB_ACTION_PATH/dist/orchestrator/cli/action.js"

    - name: Upload the run folders
      if: always() && inputs.artifact != '' && steps.labs.outputs.folder != ''
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.artifact }}
        path: ${{ steps.labs.outputs.folder }}
        if-no-files-found: ignore
